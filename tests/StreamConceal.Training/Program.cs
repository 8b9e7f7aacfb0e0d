using System.Diagnostics;
using System.Globalization;
using StreamConceal.Concealment.Restoration.Model;
using StreamConceal.Training.Learning;
using StreamConceal.Training.Scenes;

const int LessonsInARound = 40;
const int StepsInARound = 1500;
const float HighestRate = 0.002f;

// A trained network gets other films, smaller steps, and none until there are examples enough not to be learnt by heart.
const int FirstResumedLesson = 1_000_000;
const float HighestResumedRate = 0.0008f;
const int RoundsOfCollecting = 10;

bool resumes = args is [_, _, _, "--resume"];
if (args.Length != (resumes ? 4 : 3) || !int.TryParse(args[2], CultureInfo.InvariantCulture, out int rounds) || rounds < 1)
{
    Console.Error.WriteLine("usage: StreamConceal.Training FOOTAGE-FOLDER WEIGHTS-FILE ROUNDS [--resume]");
    return 2;
}

Footage footage = new(args[0]);
RestorationModel model = resumes ? RestorationModel.Read(new MemoryStream(File.ReadAllBytes(args[1]))) : new();
Pass[] passes = Enum.GetValues<Pass>();
Learner[] learners = [.. passes.Select(pass => new Learner(model[pass], pass))];
Array.ForEach(learners, resumes ? learner => learner.Resume() : learner => learner.Initialize());
Stopwatch clock = Stopwatch.StartNew();
for (int round = 0; round < rounds; round++)
{
    // The seeds and the order of the examples are fixed, so the result does not depend on the number of cores.
    Lesson[] lessons = new Lesson[LessonsInARound];
    Parallel.For(0, lessons.Length, new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, i =>
    {
        int number = (resumes ? FirstResumedLesson : 0) + (round * lessons.Length) + i;
        lessons[i] = new Lesson(new Scene(footage, seed: number), model, seed: number);
    });

    float rate = (resumes ? HighestResumedRate : HighestRate) * (1.02f + MathF.Cos(MathF.PI * (round + 0.5f) / rounds)) / 2;
    Parallel.ForEach(passes, pass =>
    {
        Learner learner = learners[(int)pass];
        Array.ForEach(lessons, lesson => learner.Examples.Add(lesson.ExamplesOf(pass)));
        for (int step = 0; step < (resumes && round < RoundsOfCollecting ? 0 : StepsInARound); step++)
        {
            learner.Step(rate);
        }
    });

    using FileStream weights = File.Create(args[1]);
    model.Write(weights);
    IEnumerable<string> gains = lessons.GroupBy(lesson => lesson.LookAhead).OrderBy(group => group.Key)
        .Select(group => $"{group.Average(lesson => lesson.Gain):+0.00;-0.00} dB with look-ahead {group.Key}");
    Console.WriteLine($"round {round + 1}, {clock.Elapsed.TotalSeconds:F0} s: {string.Join(", ", gains)}");
}

return 0;
