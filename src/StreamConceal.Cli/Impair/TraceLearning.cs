using Microsoft.Extensions.Logging;
using StreamConceal.Impairment;
using StreamConceal.Impairment.Traces;
using StreamConceal.Transport;

namespace StreamConceal.Cli.Impair;

/// <summary><c>impair --learn-trace</c>: turns the gaps of a real capture into a trace.</summary>
internal static class TraceLearning
{
    public static void Run(ImpairRequest request, string path, ILogger logger, CancellationToken cancellation)
    {
        TraceLearner learner = new();
        new CapturePlayer(request.Input, request.Port, needsOnePort: false).Play(learner, logger, cancellation);
        cancellation.ThrowIfCancellationRequested();
        if (!learner.FoundStream)
        {
            throw new InputException($"{request.Input} holds no RTP stream, whose sequence numbers would show the gaps");
        }

        using StreamWriter file = new(path);
        TraceWriter trace = new(file);
        ImpairmentCounters counters = new();
        foreach (bool lost in learner.Losses())
        {
            trace.Add(lost);
            counters.Count(0, lost ? LossCause.Trace : null);
        }

        trace.Complete();
        ImpairmentSummary.LogLearned(counters, logger);
    }
}
