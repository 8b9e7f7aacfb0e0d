namespace StreamConceal.Codecs.Muxing;

/// <summary>Writes coded frames into one container.</summary>
internal interface IMuxer : IDisposable
{
    /// <summary>Writes a packet. One for a track that is not here, or from before the start, is left out.</summary>
    void Write(MediaPacket packet);

    /// <summary>Completes the container. Without this, it is left as a crash would leave it.</summary>
    void Finish();
}
