using StreamConceal.Codecs;
using StreamConceal.Concealment;

namespace StreamConceal.Pipeline.Repair;

/// <summary>Takes repaired frames in display order.</summary>
internal interface IFrameSink
{
    /// <summary>
    /// Is asked before each unit. While it is false, intact frames may come <see cref="FrameFacts.IsUndecoded"/>.
    /// </summary>
    bool NeedsSamples => true;

    /// <summary>
    /// The arguments are valid only during the call. <see cref="VideoFrame.Share(VideoFrame)"/> keeps the picture
    /// without a copy; its samples never change afterwards, and the sink must not change them.
    /// </summary>
    void OnFrame(VideoFrame frame, DamageMap concealed, in FrameFacts facts);
}
