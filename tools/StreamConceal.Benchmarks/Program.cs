using System.CommandLine;
using System.Runtime.InteropServices;
using StreamConceal.Benchmarks;
using StreamConceal.Benchmarks.Kernels;
using StreamConceal.Benchmarks.Processes;
using StreamConceal.Concealment.Kernels;
using StreamConceal.Testing;

OrderedDictionary<string, Func<Bench, IEnumerable<Figure>>> groups = new()
{
    ["clean"] = CpuCost.WithoutLoss,
    ["loss"] = CpuCost.WithLoss,
    ["fixed"] = CpuCost.FixedCamera,
    ["h265"] = CpuCost.H265,
    ["late"] = bench => CpuCost.LatePackets(bench).Concat(Latency.WithLatePackets(bench)),
    ["substream"] = CpuCost.Substream,
    ["kernels"] = KernelFigures.Measure,
    ["latency"] = Latency.Measure,
    ["lost-frame"] = LostFrame.Measure,
    ["memory"] = Memory.Measure,
    ["start"] = StartUp.Measure,
    ["scaling"] = CpuCost.Scaling,
    ["passthrough"] = CpuCost.Passthrough,
    ["streams"] = CpuCost.Streams,
    ["serve"] = Service.Measure,
    ["relay"] = Relay.Measure,
};

Argument<string[]> chosen = new("GROUP") { Description = "The measurements to take; all if none is named." };
Option<FileInfo> video = new("--footage") { Description = "A video to make the feeds from, in place of generated footage." };
Option<FileInfo> fixedVideo = new("--fixed-footage") { Description = "The same for the rows of a fixed camera." };
Option<int> runs = new("--runs") { Description = "How often each process runs.", DefaultValueFactory = _ => 2 };
Option<string> product = new("--product")
{
    Description = "The program to measure.",
    DefaultValueFactory = _ => Path.Combine(Repository.Root, "artifacts", "streamconceal", "streamconceal"),
};
Option<string> cache = new("--cache")
{
    Description = "Where encoded footage is kept.",
    DefaultValueFactory = _ => Path.Combine(Repository.Root, "artifacts", "bench"),
};
runs.Validators.Add(result =>
{
    if (result.Tokens is [var token] && int.TryParse(token.Value, out int count) && count < 1)
    {
        result.AddError("--runs must be at least 1.");
    }
});
RootCommand command = new("Measures StreamConceal beside FFmpeg, and prints a Markdown table.")
{
    chosen.AcceptOnlyFromAmong([.. groups.Keys]),
    video.AcceptExistingOnly(),
    fixedVideo.AcceptExistingOnly(),
    runs,
    product,
    cache,
};
command.SetAction(arguments =>
{
    using Footage footage = new(arguments.GetValue(video), arguments.GetValue(cache));
    using Footage fixedFootage = new(arguments.GetValue(fixedVideo), arguments.GetValue(cache), isFixed: true);
    Bench bench = new(arguments.GetValue(product), footage, fixedFootage, arguments.GetValue(runs));
    Console.WriteLine($"{Conditions(footage)} Fixed camera: {fixedFootage}.\n\n{Figure.Header}");
    int failures = 0;
    foreach (string name in arguments.GetValue(chosen) is [_, ..] names ? names : [.. groups.Keys])
    {
        try
        {
            foreach (Figure figure in groups[name](bench))
            {
                Console.WriteLine(figure);
            }
        }
        catch (Exception failure) when (failure is InvalidOperationException or TimeoutException)
        {
            Console.WriteLine(new Figure($"`{name}`", "could not be measured", IsMet: false));
            Console.Error.WriteLine(failure.Message);
            failures++;
        }
    }

    return failures == 0 ? 0 : 1;
});
return command.Parse(args).Invoke();

static string Conditions(Footage footage)
{
    string model =
        File.ReadLines("/proc/cpuinfo").FirstOrDefault(line => line.StartsWith("model name", StringComparison.Ordinal));
    string ffmpeg = Programs.Ffmpeg("-version").OutputText.Split(' ')[2];
    return $"{model?.Split(": ")[1] ?? RuntimeInformation.ProcessArchitecture.ToString()}, {Environment.ProcessorCount} cores, " +
        $"{Processor.Description}; {RuntimeInformation.FrameworkDescription}; FFmpeg {ffmpeg}. " +
        $"Footage: {footage}, {footage.MegabitsPerSecond(new Feed(1080)):F1} Mbit/s at 1080p.";
}
