using System.Globalization;
using StreamConceal.Soak;
using StreamConceal.Transport.Bitstream;

double? length = args.Length == 3 && double.TryParse(args[2], CultureInfo.InvariantCulture, out double given) && given > 0
    ? given
    : null;
if (args is not [string program, "fast" or "live", ..] || args.Length != (length is null ? 2 : 3))
{
    Console.Error.WriteLine("usage: soak PROGRAM fast [HOURS] | soak PROGRAM live [MINUTES]");
    return 2;
}

using SoakRun run = new(program);
bool passed = args[1] == "fast"
    ? Enum.GetValues<VideoCodec>().Select(codec => run.Fast(TimeSpan.FromHours(length ?? 1), codec)).ToArray().All(held => held)
    : run.Live(TimeSpan.FromMinutes(length ?? 20));
return passed ? 0 : 1;
