namespace StreamConceal.Testing;

/// <summary>Four kinds of real sender, imitated with x264 settings.</summary>
public enum Sender
{
    /// <summary>High profile, P-frames only, one slice a frame.</summary>
    Camera,

    /// <summary>Baseline profile, one slice a packet.</summary>
    Conference,

    /// <summary>Main profile, four slices, intra refresh and no IDR after the first.</summary>
    Drone,

    /// <summary>High profile with a B-pyramid and three references.</summary>
    Broadcast,
}
