namespace StreamConceal.Codecs.Decoding;

/// <summary>A reusable handle on a saved state of a decoder. It holds the reference pictures by count, without a copy.</summary>
internal sealed unsafe class DecoderCheckpoint
{
    private delegate* unmanaged<nint, void> free;

    internal nint Handle { get; private set; }

    public void Clear() => Hold(0, null);

    internal void Hold(nint handle, delegate* unmanaged<nint, void> itsFree)
    {
        if (Handle != 0)
        {
            free(Handle);
        }

        Handle = handle;
        free = itsFree;
    }
}
