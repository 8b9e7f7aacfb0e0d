using System.Diagnostics;

namespace StreamConceal.Soak;

/// <summary>Samples another process's resident memory, native and managed alike, and its handles and threads.</summary>
internal sealed class ResourceWatch
{
    private readonly List<Usage> samples = [];
    private readonly Thread sampler;

    public ResourceWatch(int id)
    {
        sampler = new Thread(() => SampleUntilExit(id)) { IsBackground = true };
        sampler.Start();
    }

    /// <summary>Waits for the process to end, and gives the median use in each tenth of its life.</summary>
    public Usage[] Tenths()
    {
        sampler.Join();
        return samples.Count < 10
            ? throw new InvalidOperationException("The run was too short to measure.")
            : [.. samples.Index().GroupBy(sample => sample.Index * 10 / samples.Count, sample => sample.Item).Select(Median)];
    }

    private static Usage Median(IEnumerable<Usage> tenth)
    {
        T Of<T>(Func<Usage, T> figure) => tenth.Select(figure).Order().ElementAt(tenth.Count() / 2);
        return new Usage(Of(usage => usage.Mebibytes), Of(usage => usage.Handles), Of(usage => usage.Threads));
    }

    private void SampleUntilExit(int id)
    {
        using Process process = Process.GetProcessById(id);
        try
        {
            for (; !process.HasExited; process.Refresh())
            {
                samples.Add(new Usage(process.WorkingSet64 / (double)(1 << 20), process.HandleCount, process.Threads.Count));
                Thread.Sleep(500);
            }
        }
        catch (InvalidOperationException)
        {
            // It ended in the middle of a sample.
        }
    }

    internal readonly record struct Usage(double Mebibytes, int Handles, int Threads);
}
