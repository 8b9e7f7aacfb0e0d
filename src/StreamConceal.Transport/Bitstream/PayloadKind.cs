namespace StreamConceal.Transport.Bitstream;

/// <summary>The structure of an RTP payload (RFC 6184 §5.2, RFC 7798 §4.4).</summary>
internal enum PayloadKind
{
    /// <summary>Receivers ignore these.</summary>
    Reserved,
    Unit,
    Aggregate,
    Fragment,

    /// <summary>H.264's interleaved mode, and H.265's PACI.</summary>
    Unsupported,
}
