namespace StreamConceal.Transport.MpegTs;

/// <summary>Enumerates a loop of descriptors (H.222.0 §2.6), each with its tag and length.</summary>
internal ref struct Descriptors(ReadOnlySpan<byte> loop)
{
    private ReadOnlySpan<byte> rest = loop;

    public ReadOnlySpan<byte> Current { get; private set; }

    /// <summary>The content of the first one with this tag; empty if there is none.</summary>
    public static ReadOnlySpan<byte> Find(ReadOnlySpan<byte> loop, byte tag)
    {
        foreach (ReadOnlySpan<byte> descriptor in new Descriptors(loop))
        {
            if (descriptor[0] == tag)
            {
                return descriptor[2..];
            }
        }

        return default;
    }

    public readonly Descriptors GetEnumerator() => this;

    public bool MoveNext()
    {
        if (rest is not [_, var length, ..] || 2 + length > rest.Length)
        {
            return false;
        }

        Current = rest[..(2 + length)];
        rest = rest[(2 + length)..];
        return true;
    }
}
