namespace StreamConceal.Pipeline.Outputs;

internal enum OutputState
{
    /// <summary>No frame has reached it yet.</summary>
    Waiting,
    Running,

    /// <summary>Its receiver is away. It drops frames and tries again.</summary>
    Reconnecting,

    /// <summary>It has stopped for good, or its file cannot be written at present.</summary>
    Failed,
}

/// <summary>How one output is doing. <c>Error</c> is the reason for <c>Reconnecting</c> or <c>Failed</c>.</summary>
internal sealed record OutputStatus(
    string Name, OutputState State, long Frames, long FramesDropped, long Reconnects, string? Error)
{
    /// <summary>Whether the disk has refused some of it, even if it has resumed since.</summary>
    public bool WasCutShort { get; init; }

    /// <summary>Whether a run that ends now has let this output down: it stopped, or its receiver was never reached.</summary>
    public bool HasFailed => State == OutputState.Failed || WasCutShort || (Frames == 0 && Error is not null);
}
