using StreamConceal.Codecs.Decoding;

namespace StreamConceal.Pipeline.Repair.Decoding;

/// <summary>Tells from the vectors of each predicted frame whether the camera stands still.</summary>
internal struct CameraState()
{
    // Tenths of the macroblocks that must stand still for a camera to become fixed, and to remain so.
    private const int ToBecomeFixed = 7;
    private const int ToRemainFixed = 5;

    private const int FramesToSettle = 3;
    private const int FramesToForget = 30;
    private const int Samples = 200;

    private int fixedFor = FramesToSettle;
    private int movingFor;

    public readonly bool IsFixed => fixedFor > 0;

    /// <summary>Whether it has been fixed for several frames: a moving camera may repeat one.</summary>
    public readonly bool IsSettled => fixedFor == FramesToSettle;

    /// <summary>This outlasts something large that passes close by.</summary>
    public readonly bool WasFixedLately => IsFixed || movingFor < FramesToForget;

    public void Observe(DecodedPicture picture)
    {
        // A small remnant, such as the sky, says little about the camera.
        if (2 * picture.LostCount < picture.Lost.Length)
        {
            fixedFor = StandsStill(picture, IsFixed ? ToRemainFixed : ToBecomeFixed) ? Math.Min(FramesToSettle, fixedFor + 1) : 0;
        }

        movingFor = IsSettled ? 0 : Math.Min(FramesToForget, movingFor + 1);
    }

    /// <summary>Whether more than these tenths of a sample of the received macroblocks stand exactly still.</summary>
    private static bool StandsStill(DecodedPicture picture, int tenths)
    {
        MotionTables tables = picture.Motion(0);
        ReadOnlySpan<bool> lost = picture.Lost;
        int received = 0, still = 0;
        for (int block = 0; block < lost.Length; block += (lost.Length / Samples) | 1)
        {
            (int row, int column) = Math.DivRem(block, picture.Columns);
            received += lost[block] ? 0 : 1;
            still += tables.Read(2 * column, 2 * row, out QuarterVector vector) >= 0 && vector == default ? 1 : 0;
        }

        return 10 * still > tenths * received;
    }
}
