using StreamConceal.Concealment;
using StreamConceal.Transport.Bitstream;

namespace StreamConceal.Pipeline.Repair.Sequencing;

/// <summary>
/// Conceal now, or wait? The vectors of the next picture show how a hole really moved, so a damaged reference is best
/// concealed just before that picture is decoded. If it is due sooner, it is concealed twice: to be shown, and then for good.
/// </summary>
internal sealed class WaitPolicy(RepairSettings settings)
{
    /// <summary>A share of a frame. Smaller holes lie close to received blocks, so other pictures' motion adds little.</summary>
    public const float LargeHoles = 0.04f;

    /// <summary>Bounds the wait in a stream where no picture with motion ever comes.</summary>
    private const int MaxFramesOverdue = 8;

    /// <summary>How much time concealment may spend. It may change between units, to shed load.</summary>
    public ConcealmentPreset Preset { get; set; } = settings.Preset;

    /// <summary>Whether frames may wait for units that have not arrived yet.</summary>
    public bool WaitsForArrivals => settings.LookAhead > 0;

    public static bool OffersMotion(in PictureHeader header) => header.Type != 'I' && !header.IsField;

    /// <summary>Whether a frame that is due, with this many more due behind it, still waits for later motion.</summary>
    public static bool KeepsWaiting(int framesDue, bool moreUnitsFollow) => moreUnitsFollow && framesDue <= MaxFramesOverdue;

    /// <summary>Whether later motion would improve a damaged reference enough to pay for parsing it ahead.</summary>
    /// <param name="picture">The frame just decoded.</param>
    /// <param name="hasLaterFrame">Whether a frame after it is decoded: a received B-frame has motion from both sides.</param>
    public bool WaitsForMotion(PictureRecord picture, bool hasLaterFrame) =>
        (picture.IsStandIn || !hasLaterFrame) && Preset switch
        {
            ConcealmentPreset.Fast => false,
            ConcealmentPreset.Balanced => picture.Facts.MacroblocksConcealed >= LargeHoles * picture.Facts.Macroblocks,
            _ => true,
        };
}
