namespace StreamConceal.Transport.Media;

/// <summary>
/// Learns whether a sender's hints that a picture has ended (RTP's marker bit, the stuffing that ends a PES packet) are true.
/// RFC 6184 §5.1 forbids relying on them, yet without them each picture waits for the next.
/// </summary>
internal struct EndMarks
{
    private const int ProofsNeeded = 2;

    private int proofs;
    private bool refuted;
    private bool interrupted;

    public readonly bool AreTrusted => !refuted && proofs >= ProofsNeeded;

    /// <summary>A mark has come since the last slice.</summary>
    public bool IsMarked { get; private set; }

    public void Mark() => (IsMarked, interrupted) = (true, false);

    /// <summary>After a loss, the next slice proves nothing.</summary>
    public void Interrupt() => interrupted = true;

    /// <summary>Slice data has come, and either opens a picture or continues one.</summary>
    public void Judge(bool opensPicture)
    {
        if (!interrupted && opensPicture)
        {
            proofs = IsMarked ? Math.Min(proofs + 1, ProofsNeeded) : 0;
        }

        refuted |= !interrupted && IsMarked && !opensPicture;
        (IsMarked, interrupted) = (false, false);
    }
}
