using System.Diagnostics;

namespace StreamConceal.Pipeline;

/// <summary>A reusable slot of a <see cref="QueueWorker{T}"/>.</summary>
internal interface IQueueSlot : IDisposable
{
    /// <summary>Lets go of the contents.</summary>
    void Clear();
}

/// <summary>
/// A thread behind a bounded queue. One producer rents a slot, fills it and posts it. Slots are reused, most recent
/// first, so a queue that keeps up allocates nothing and stays small.
/// </summary>
internal abstract class QueueWorker<T>(string name, int capacity)
    where T : class, IQueueSlot, new()
{
    private readonly object gate = new();
    private readonly Queue<T> ready = new();
    private readonly Stack<T> free = new();
    private readonly TaskCompletionSource ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int slots;
    private bool isComplete;
    private volatile bool hasFailed;
    private long busySince;

    /// <summary>Ends once the thread has worked off the queue and let go of everything. It never faults.</summary>
    public Task Completion => ended.Task;

    /// <summary>How long the thread has been at one slot. Any thread may read it.</summary>
    public TimeSpan Stall =>
        Volatile.Read(ref busySince) is not 0 and long since ? Stopwatch.GetElapsedTime(since) : TimeSpan.Zero;

    protected bool HasFailed => hasFailed;

    /// <summary>Slots that have been posted and not yet taken up.</summary>
    protected int Backlog
    {
        get
        {
            lock (gate)
            {
                return ready.Count;
            }
        }
    }

    public void Start() => new Thread(Work) { Name = name, IsBackground = true }.Start();

    /// <summary>Nothing more will be posted.</summary>
    public void Complete()
    {
        lock (gate)
        {
            isComplete = true;
            Monitor.PulseAll(gate);
        }
    }

    /// <summary>An empty slot. If the queue is full, waits for one or returns null.</summary>
    protected T? Rent(bool mayWait)
    {
        lock (gate)
        {
            while (free.Count == 0 && slots == capacity && mayWait)
            {
                Monitor.Wait(gate);
            }

            if (free.TryPop(out T? slot) || slots == capacity)
            {
                return slot;
            }

            slots++;
        }

        return new T();
    }

    protected void Post(T slot)
    {
        lock (gate)
        {
            ready.Enqueue(slot);
            Monitor.PulseAll(gate);
        }
    }

    protected abstract void Process(T slot);

    /// <summary>Follows the last slot, unless there was a failure.</summary>
    protected abstract void Finish();

    /// <summary><see cref="Process"/> or <see cref="Finish"/> threw. Later slots are discarded.</summary>
    protected abstract void OnFailure(Exception failure);

    /// <summary>The thread's last act, whatever happened.</summary>
    protected virtual void Release()
    {
    }

    private void Work()
    {
        for (T? slot = Exchange(null); ; slot = Exchange(slot))
        {
            Volatile.Write(ref busySince, Stopwatch.GetTimestamp());
            Attempt(slot);
            Volatile.Write(ref busySince, 0);
            if (slot is null)
            {
                break;
            }

            slot.Clear();
        }

        Release();
        while (free.TryPop(out T? spare))
        {
            spare.Dispose();
        }

        ended.SetResult();
    }

    private void Attempt(T? slot)
    {
        if (hasFailed)
        {
            return;
        }

        try
        {
            if (slot is null)
            {
                Finish();
            }
            else
            {
                Process(slot);
            }
        }
        catch (Exception failure)
        {
            // An exception that left this thread would end every stream in the process.
            hasFailed = true;
            OnFailure(failure);
        }
    }

    /// <summary>Gives a slot back and waits for the next; null at the end.</summary>
    private T? Exchange(T? used)
    {
        lock (gate)
        {
            if (used is not null)
            {
                free.Push(used);
                Monitor.PulseAll(gate);
            }

            while (ready.Count == 0 && !isComplete)
            {
                Monitor.Wait(gate);
            }

            return ready.TryDequeue(out T? next) ? next : null;
        }
    }
}
