using System.Diagnostics;
using System.Globalization;
using StreamConceal.Concealment.Networks;
using StreamConceal.Training.Healing;
using StreamConceal.Training.Learning;
using StreamConceal.Training.Restoration;
using StreamConceal.Training.Scenes;

const int LessonsInARound = 40;
const float HighestRate = 0.002f;

// A trained network gets other films, smaller steps, and none until there are examples enough not to be learnt by heart.
const int FirstResumedLesson = 2_000_000;
const float HighestResumedRate = 0.0003f;
const int RoundsOfCollecting = 20;

bool resumes = args is [.., "--resume"];
if (args[..^(resumes ? 1 : 0)] is not [("healing" or "restoration") and string subject, string folder, string file, string count]
    || !int.TryParse(count, CultureInfo.InvariantCulture, out int rounds) || rounds < 1)
{
    Console.Error.WriteLine("usage: StreamConceal.Training healing|restoration FOOTAGE-FOLDER WEIGHTS-FILE ROUNDS [--resume]");
    return 2;
}

if (resumes && rounds <= RoundsOfCollecting)
{
    Console.Error.WriteLine($"error: --resume needs more than {RoundsOfCollecting} rounds, since those only collect examples");
    return 2;
}

Footage footage = new(folder);
ICourse course = subject == "healing" ? new HealingCourse(footage) : new RestorationCourse(footage);
if (resumes)
{
    WeightsFile.Read(new MemoryStream(File.ReadAllBytes(file)), course.Networks);
}

Learner[] learners = [.. course.Networks.Select((network, index) => new Learner(network, course.ObjectiveOf(index), index))];
Array.ForEach(learners, resumes ? learner => learner.Resume() : learner => learner.Initialize());
Stopwatch clock = Stopwatch.StartNew();
for (int round = 0; round < rounds; round++)
{
    // The seeds and the order of the examples are fixed, so the result does not depend on the number of cores.
    ILesson[] lessons = new ILesson[LessonsInARound];
    Parallel.For(0, lessons.Length, new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, i =>
        lessons[i] = course.Teach(seed: (resumes ? FirstResumedLesson : 0) + (round * lessons.Length) + i));

    float rate = (resumes ? HighestResumedRate : HighestRate) * (1.02f + MathF.Cos(MathF.PI * (round + 0.5f) / rounds)) / 2;
    Parallel.For(0, learners.Length, network =>
    {
        Array.ForEach(lessons, lesson => learners[network].Examples.Add(lesson.ExamplesOf(network)));
        for (int step = 0; step < (resumes && round < RoundsOfCollecting ? 0 : course.StepsInARound); step++)
        {
            learners[network].Step(rate);
        }
    });

    using FileStream weights = File.Create(file);
    WeightsFile.Write(weights, course.Networks);
    IEnumerable<string> gains = lessons.GroupBy(lesson => lesson.Kind).OrderBy(group => group.Key, StringComparer.Ordinal)
        .Select(group => $"{group.Average(lesson => lesson.Gain):+0.00;-0.00} dB {group.Key}");
    Console.WriteLine($"round {round + 1}, {clock.Elapsed.TotalSeconds:F0} s: {string.Join(", ", gains)}");
}

return 0;
