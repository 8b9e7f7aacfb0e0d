namespace StreamConceal.Transport.Bitstream;

/// <summary>Enumerates the NAL units of an Annex B byte stream, without start codes or trailing zeros. None is empty.</summary>
internal ref struct AnnexBUnits(ReadOnlySpan<byte> stream)
{
    private ReadOnlySpan<byte> rest = stream;

    public static ReadOnlySpan<byte> StartCode => [0, 0, 1];

    public ReadOnlySpan<byte> Current { get; private set; }

    public readonly AnnexBUnits GetEnumerator() => this;

    public bool MoveNext()
    {
        while (rest.IndexOf(StartCode) is var start and >= 0)
        {
            rest = rest[(start + StartCode.Length)..];
            int length = rest.IndexOf(StartCode) is var next and >= 0 ? next : rest.Length;
            Current = rest[..length].TrimEnd((byte)0);
            rest = rest[length..];
            if (!Current.IsEmpty)
            {
                return true;
            }
        }

        return false;
    }
}
