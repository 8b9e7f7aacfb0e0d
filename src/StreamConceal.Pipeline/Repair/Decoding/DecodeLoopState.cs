using StreamConceal.Codecs.Decoding;
using StreamConceal.Transport.Bitstream;

namespace StreamConceal.Pipeline.Repair.Decoding;

/// <summary>What a <see cref="DecodeLoop"/> needs to go back to a point between two frames. Instances are reused.</summary>
internal sealed class DecodeLoopState(PictureStore store, ExactnessTracker exactness)
{
    public DecoderCheckpoint Decoder { get; } = new();

    public PictureStore Store => store;

    public ExactnessTracker Exactness => exactness;

    public VideoCodec Codec { get; set; }

    public long Epoch { get; set; }

    /// <summary>Lets go of its pictures.</summary>
    public void Clear()
    {
        Decoder.Clear();
        store.Clear();
    }
}
