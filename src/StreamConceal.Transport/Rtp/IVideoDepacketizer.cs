namespace StreamConceal.Transport.Rtp;

/// <summary>A depacketizer that feeds an assembler, and can go back so that a late packet takes its place.</summary>
internal interface IVideoDepacketizer : IDepacketizer
{
    /// <summary>Keeps the state of the video, in place of any that was kept before. False if it cannot yet.</summary>
    bool TrySave();

    void Restore();
}
