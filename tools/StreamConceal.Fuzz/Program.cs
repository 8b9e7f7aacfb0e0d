using System.Globalization;
using SharpFuzz;
using StreamConceal.Fuzz;

switch (args)
{
    case ["list"]:
        Console.WriteLine(string.Join('\n', Targets.All.Keys));
        return 0;
    case ["seeds", var folder]:
        Seeds.Write(folder);
        return 0;
    case ["instrument", var assembly]:
        Fuzzer.Instrument(assembly, type => type.StartsWith("StreamConceal.", StringComparison.Ordinal), Options.Value);
        return 0;
    case ["afl", var name]:
        Fuzzer.OutOfProcess.Run((Stream input) =>
        {
            using MemoryStream bytes = new();
            input.CopyTo(bytes);
            Targets.All[name](bytes.ToArray());
        });
        return 0;
    case ["replay", "pipeline", var file]:
        PipelineFuzzer.Replay(file);
        return 0;
    case ["replay", var name, .. var files]:
        Array.ForEach(files, file => Targets.All[name](File.ReadAllBytes(file)));
        return 0;
    case ["pipeline", var seconds, var folder]:
        PipelineFuzzer.Run(TimeSpan.FromSeconds(int.Parse(seconds, CultureInfo.InvariantCulture)), folder);
        return 0;
    default:
        Console.Error.WriteLine(
            "Run this through ./build.sh fuzz. To reproduce a finding: StreamConceal.Fuzz replay TARGET FILE");
        return 2;
}
