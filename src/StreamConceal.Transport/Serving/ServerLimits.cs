namespace StreamConceal.Transport.Serving;

/// <summary>The most that RTSP readers may make us hold or wait for. docs/rtsp.md says what happens past each.</summary>
internal static class ServerLimits
{
    public const int DefaultReaders = 128;

    /// <summary>Connections that have not yet been admitted to a stream.</summary>
    public const int SpareConnections = 64;

    /// <summary>What waits for one reader, besides the kernel's buffer.</summary>
    public const int BacklogBytes = 4 << 20;

    public const int WrongPasswords = 3;

    /// <summary>From connecting until a request for a stream is admitted.</summary>
    public static readonly TimeSpan Admission = TimeSpan.FromSeconds(10);

    /// <summary>How long DESCRIBE waits for a stream's first keyframe. It is just under the patience of common clients.</summary>
    public static readonly TimeSpan FirstKeyframe = TimeSpan.FromSeconds(9);

    public static readonly TimeSpan Idle = TimeSpan.FromSeconds(60);

    /// <summary>How long a connection that is being closed may take over what still waits for it.</summary>
    public static readonly TimeSpan Linger = TimeSpan.FromSeconds(1);
}
