namespace StreamConceal.Transport;

/// <summary>The most that an input may make us hold or do. docs/reliability.md says what happens past each.</summary>
internal static class InputLimits
{
    /// <summary>One coded picture, and so one NAL unit.</summary>
    public const int AccessUnitBytes = 32 << 20;

    /// <summary>Packets that wait behind a gap.</summary>
    public const int ReorderPackets = 4096;

    public const int ReorderBytes = 32 << 20;

    /// <summary>Packets kept behind a gap that has been given up, in case it is still filled.</summary>
    public const int JournalPackets = 16 << 10;

    public const int JournalBytes = 32 << 20;

    /// <summary>The media packets kept for FEC, and so the widest span of one FEC packet.</summary>
    public const int FecPackets = 1024;

    /// <summary>The largest packet that FEC can use or rebuild: a jumbo frame.</summary>
    public const int FecPacketBytes = 9216;

    /// <summary>FEC packets that wait for more of their media.</summary>
    public const int FecGroups = 256;

    /// <summary>What a second path may be ahead of the first.</summary>
    public const int SecondPathBytes = 32 << 20;

    /// <summary>How far back the two paths are compared.</summary>
    public const int SecondPathPackets = 16 << 10;

    /// <summary>Senders remembered on one port besides the one being followed.</summary>
    public const int Senders = 16;

    /// <summary>What is held of one sender until it is followed.</summary>
    public const int HeldBytesPerSender = 2 << 20;

    public const int CaptureSenders = 1024;

    public const int CaptureRecordBytes = 1 << 20;

    public const int CaptureInterfaces = 1024;

    /// <summary>Datagrams being put together from IP fragments at one time.</summary>
    public const int FragmentedDatagrams = 16;

    /// <summary>Packets of an MPEG-TS that wait, once, for its tables or for the format of its audio.</summary>
    public const int TsPreludePackets = 32 << 10;

    public const int TsPrograms = 256;

    /// <summary>What the other tracks of an MPEG-TS hold while they wait for their pictures.</summary>
    public const int SideTrackBytes = 32 << 20;

    /// <summary>What is read of a pipe, or of a file's video, in order to learn what it holds before it is played.</summary>
    public const int LookAheadBytes = 32 << 20;

    public const int SdpBytes = 64 << 10;

    public const int RtspHeaderBytes = 16 << 10;

    public const int AudioPacketBytes = 128 << 10;
}
