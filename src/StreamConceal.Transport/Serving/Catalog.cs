namespace StreamConceal.Transport.Serving;

/// <summary>Who may read. Without a password anyone may; without a user, any name goes with the password.</summary>
internal sealed record ReaderAccess(string? User, string? Password, int MaxReaders = ServerLimits.DefaultReaders);

/// <summary>What a server offers, and to whom. Both are asked for each request, so they may change while it runs.</summary>
internal sealed class Catalog(Func<string, Broadcast?> find, Func<ReaderAccess> access)
{
    private int readers;

    public ReaderAccess Access => access();

    public Broadcast? Find(string name) => find(name);

    /// <summary>Takes one of the readers' places, if one is free.</summary>
    public bool TryAdmit()
    {
        if (Interlocked.Increment(ref readers) <= Access.MaxReaders)
        {
            return true;
        }

        Release();
        return false;
    }

    public void Release() => Interlocked.Decrement(ref readers);
}
