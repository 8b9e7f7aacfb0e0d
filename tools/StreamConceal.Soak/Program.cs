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
if (args[1] == "fast")
{
    run.Fast(TimeSpan.FromHours(length ?? 1), VideoCodec.H264);
    run.Fast(TimeSpan.FromHours(length ?? 1), VideoCodec.H265);
}
else
{
    run.Live(TimeSpan.FromMinutes(length ?? 20));
}

return run.HasPassed ? 0 : 1;
