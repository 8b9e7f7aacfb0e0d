using StreamConceal.Codecs;
using StreamConceal.Codecs.Decoding;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Adaptive;
using StreamConceal.Concealment.Backward.Frames;
using StreamConceal.Pipeline.Repair.Decoding;

namespace StreamConceal.Pipeline.Repair.Presentation;

/// <summary>A frame in the <see cref="LookAheadLine"/>. Instances are reused.</summary>
internal sealed class HeldFrame : IDisposable
{
    private MotionField? motion;

    public VideoFrame Frame { get; } = new();

    public DamageMap Damage { get; private set; } = new(1, 1);

    public DriftMap Drift { get; } = new();

    public FrameFacts Facts { get; set; }

    public FrameRole Role { get; private set; }

    public AnnotatedPicture AnnotatedPicture => new(Frame.Picture, Damage, motion!, Drift);

    public void Set(VideoFrame coded, DamageMap damage, in FrameFacts facts, StoredPicture source)
    {
        if (motion is null || !motion.Fits(damage))
        {
            Damage = new DamageMap(damage.Columns, damage.Rows);
            motion = new MotionField(damage);
        }

        Frame.Share(coded);
        Facts = facts;

        // Nothing is predicted from a drawn frame. A stand-in was lost whole too, but its error lasts.
        bool isReference = !facts.IsDrawn && source.Decoded.Is(PictureTraits.Reference);
        bool isBetween = facts.Type == 'B' || (source.IsStandIn && source.ReorderedBy > 0);
        Role = new FrameRole(facts.Timestamp, facts.IsDrawn || isBetween, isReference);
        damage.Lost.CopyTo(Damage.Lost);
        Drift.CopyFrom(source.Drift);
        source.ReadMotion().Vectors.CopyTo(motion.Vectors);
    }

    public void Dispose() => Frame.Dispose();
}
