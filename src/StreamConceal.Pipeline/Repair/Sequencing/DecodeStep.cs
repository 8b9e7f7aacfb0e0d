using StreamConceal.Transport.Bitstream;

namespace StreamConceal.Pipeline.Repair.Sequencing;

/// <summary>One coded picture for the decode loop, received or standing in for a lost one.</summary>
/// <param name="Facts">What is known of it before decoding.</param>
/// <param name="Timing">The stream's time before it.</param>
/// <param name="OffersMotion">Whether frames that wait for later motion can get it from this picture.</param>
/// <param name="IsGuessed">Whether it may decode wrongly although all of it came, since its parameter sets did not.</param>
internal readonly record struct DecodeStep(FrameFacts Facts, FrameTiming Timing, bool OffersMotion, bool IsGuessed = false);

/// <summary>What the decoder made of a step.</summary>
/// <param name="HasPicture">Whether it gave a frame or a field.</param>
/// <param name="BeganFrame">False for a second field.</param>
/// <param name="ResetsOrder">Whether order counts start again after it, although it is no IDR.</param>
/// <param name="ReorderDepth">How many frames may precede a frame in decoding order and follow it in display order.</param>
internal readonly record struct DecodeResult(bool HasPicture, bool BeganFrame, bool ResetsOrder, int ReorderDepth);

/// <summary>Carries out what a <see cref="Sequencer"/> decides.</summary>
internal interface ISequenceSink
{
    /// <summary>What follows is in this codec. A stream starts as H.264.</summary>
    void OnCodec(VideoCodec codec);

    void OnParameterSets(ReadOnlySpan<byte> units);

    DecodeResult OnPicture(ReadOnlySpan<byte> unit, in DecodeStep step);

    void OnLoss(in LossNotice loss);
}
