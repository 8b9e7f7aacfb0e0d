using System.Runtime.ExceptionServices;

namespace StreamConceal.Evaluation;

internal static class Concurrently
{
    /// <summary>Spreads the work over the cores. A failure comes out as itself, so that callers can tell its kind.</summary>
    public static void ForEach<T>(IEnumerable<T> items, Action<T> work)
    {
        try
        {
            Parallel.ForEach(items, new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, work);
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }
    }
}
