using System.Numerics;
using StreamConceal.Concealment;

namespace StreamConceal.Pipeline.Repair.Decoding;

/// <summary>Shows one field of a frame, and of all that is known around it, as a picture of half the height.</summary>
internal sealed class FieldView
{
    private readonly DamageMap damage;
    private readonly MotionField own;
    private readonly MotionField earlier;
    private readonly MotionField later;

    public FieldView(DamageMap frame)
    {
        damage = new DamageMap(frame.Columns, frame.Rows / 2);
        (own, earlier, later) = (new(damage), new(damage), new(damage));
    }

    public bool Fits(DamageMap frame) => damage.Columns == frame.Columns && damage.Rows == frame.Rows / 2;

    /// <summary>Takes flags whose rows alternate between the fields.</summary>
    public DamageMap Of(ReadOnlySpan<bool> lost, int parity)
    {
        for (int row = 0; row < damage.Rows; row++)
        {
            lost.Slice(((2 * row) + parity) * damage.Columns, damage.Columns).CopyTo(damage.Row(row));
        }

        return damage;
    }

    public ConcealmentContext Of(in ConcealmentContext frame, int parity) => new()
    {
        Previous = Of(frame.Previous, parity),
        Next = Of(frame.Next, parity),
        Motion = frame.Motion is { } motion ? Of(motion, parity, own) : null,
        EarlierMotion = frame.EarlierMotion is { } before ? before with { Field = Of(before.Field, parity, earlier) } : null,
        LaterMotion = frame.LaterMotion is { } after ? after with { Field = Of(after.Field, parity, later) } : null,
    };

    private static ReferencePicture? Of(ReferencePicture? frame, int parity) =>
        frame is (Picture picture, int distance) ? new(picture.Field(parity), distance) : null;

    private static MotionField Of(MotionField frame, int parity, MotionField target)
    {
        for (int y = 0; y < target.Rows; y++)
        {
            // A field's macroblock has two rows of blocks, and then the other field's follows.
            ReadOnlySpan<Vector2> source = frame.Row((4 * (y / 2)) + (2 * parity) + (y % 2));
            Span<Vector2> vectors = target.Row(y);
            for (int x = 0; x < vectors.Length; x++)
            {
                vectors[x] = source[x] * new Vector2(1, 0.5f);
            }
        }

        return target;
    }
}
