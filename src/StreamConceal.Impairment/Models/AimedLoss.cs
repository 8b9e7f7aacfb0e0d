namespace StreamConceal.Impairment.Models;

/// <summary>What a packet is to a video stream.</summary>
[Flags]
internal enum PacketRoles
{
    None = 0,

    /// <summary>It holds some of an IDR slice.</summary>
    Keyframe = 1,

    /// <summary>It holds some of an SPS or a PPS.</summary>
    ParameterSet = 2,
    FirstOfFrame = 4,
    LastOfFrame = 8,
}

/// <summary>Loses a share of the packets that have a role.</summary>
internal sealed record AimedLoss(PacketRoles Role, double Share = 1);

/// <summary>Frames in sending order, counted from zero, with both ends included.</summary>
internal sealed record FrameRange(long First, long Last);
