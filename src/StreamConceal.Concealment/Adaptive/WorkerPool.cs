using System.Runtime.ExceptionServices;

namespace StreamConceal.Concealment.Adaptive;

/// <summary>
/// Runs one job on several threads at once, the caller's among them. Unlike the thread pool, it neither allocates
/// for each run nor spins between runs. Threads are started when first needed.
/// </summary>
internal sealed class WorkerPool(Action<int> job) : IDisposable
{
    private readonly List<(Thread Thread, AutoResetEvent Start, AutoResetEvent Done)> helpers = [];
    private volatile bool isDisposed;
    private ExceptionDispatchInfo? failure;

    /// <summary>Calls the job with each number below <paramref name="workers"/>, and waits for all.</summary>
    public void Run(int workers)
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        for (int helper = 0; helper < workers - 1; helper++)
        {
            if (helper == helpers.Count)
            {
                StartWorker(helper + 1);
            }

            helpers[helper].Start.Set();
        }

        Work(0);
        for (int helper = 0; helper < workers - 1; helper++)
        {
            helpers[helper].Done.WaitOne();
        }

        Interlocked.Exchange(ref failure, null)?.Throw();
    }

    public void Dispose()
    {
        isDisposed = true;
        foreach ((Thread thread, AutoResetEvent start, AutoResetEvent done) in helpers)
        {
            start.Set();
            thread.Join();
            start.Dispose();
            done.Dispose();
        }

        helpers.Clear();
    }

    private void StartWorker(int worker)
    {
        AutoResetEvent start = new(false), done = new(false);
        Thread thread = new(() =>
        {
            while (start.WaitOne() && !isDisposed)
            {
                Work(worker);
                done.Set();
            }
        })
        {
            IsBackground = true,
            Name = "concealment",
        };
        helpers.Add((thread, start, done));
        thread.Start();
    }

    private void Work(int worker)
    {
        try
        {
            job(worker);
        }
        catch (Exception exception)
        {
            // It belongs to the caller, once no thread touches the picture any more.
            failure = ExceptionDispatchInfo.Capture(exception);
        }
    }
}
