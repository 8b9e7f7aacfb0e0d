using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Codecs.Decoding;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Grids;
using StreamConceal.Transport.Bitstream;

namespace StreamConceal.Pipeline.Repair.Decoding;

/// <summary>
/// Translates between the decoder's vectors, which each span the distance to some reference, and the concealer's,
/// which all span one frame interval. A clean stream never needs the translation, so it is made on demand.
/// </summary>
internal sealed class PictureMotion
{
    private const int MaxReferences = 32;
    private const float Quarter = 0.25f;

    /// <summary>The side, in blocks, of a square that shares one change of speed.</summary>
    private const int Region = 8;

    /// <summary>Frames back to each reference of each list; negative for a later one, zero for an unknown one.</summary>
    private readonly int[] distances = new int[2 * MaxReferences];
    private readonly Grid<Weighted> speedChanges = new();
    private readonly SmoothFill fill = new();
    private MotionField? field;
    private bool isRead;
    private bool isBidirectional;

    /// <summary>Whether there is any motion: an intact intra picture has none.</summary>
    public bool IsKnown { get; private set; }

    public bool HasLaterReference => distances[MaxReferences] < 0;

    /// <summary>Frames back to the first reference.</summary>
    public int Distance => distances[0];

    /// <summary>The middle of the time that the vectors span, in frames from the picture.</summary>
    private float MeasuredAt => -(Math.Max(1, distances[0]) + (isBidirectional ? Math.Min(0, distances[MaxReferences]) : 0)) / 2f;

    public void Reset(DecodedPicture picture, long timestamp, ReferenceList known, in FrameTiming timing)
    {
        Array.Clear(distances);
        isRead = false;
        IsKnown = !picture.References(0).IsEmpty;
        isBidirectional = !picture.References(1).IsEmpty;

        // The list of a field alternates between the parities (H.264 §8.2.4.2.5), and the tables count it in pairs.
        int step = picture.Is(PictureTraits.Field) ? 2 : 1;
        for (int list = 0; list < 2; list++)
        {
            ReadOnlySpan<long> references = picture.References(list);
            for (int index = 0; index < references.Length; index += step)
            {
                long ticks = timestamp - (known.Find(references[index])?.Timestamp ?? timestamp);
                distances[(list * MaxReferences) + (index / step)] =
                    Math.Sign(ticks) * Math.Max(1, Math.Abs(timing.Frames(ticks)));
            }
        }
    }

    public void Forget() => (IsKnown, isBidirectional, isRead) = (false, false, false);

    [MemberNotNull(nameof(field))]
    public void Reserve(DamageMap layout) => field = field?.Fits(layout) == true ? field : new MotionField(layout);

    public MotionField Read(DecodedPicture picture, DamageMap layout)
    {
        Reserve(layout);
        if (!isRead && isBidirectional)
        {
            ReadBothWays(picture, field);
        }
        else if (!isRead && IsKnown)
        {
            ReadVectors(picture, field);
        }
        else if (!isRead)
        {
            field.Vectors.Fill(MotionField.Unknown);
        }

        isRead = true;
        return field;
    }

    /// <summary>The motion as evidence for a picture that is shown <paramref name="time"/> frames earlier.</summary>
    public MotionHint? AsHint(DecodedPicture picture, DamageMap layout, int time) =>
        IsKnown ? new MotionHint(Read(picture, layout), time, time + MeasuredAt) : null;

    /// <summary>Takes the error of each lineage off the decoder's H.265 vectors.</summary>
    public void Subtract(DecodedPicture picture, ReadOnlySpan<Vector2> errors)
    {
        picture.H265Motion.Subtract(errors, distances.AsSpan(0, MaxReferences), distances.AsSpan(MaxReferences));
        isRead = false;
    }

    /// <summary>Tells the decoder the motion that the concealer has chosen, as if from a reference this far back.</summary>
    public void WriteBack(DecodedPicture picture, MotionField chosen, int distance)
    {
        IsKnown = true;
        distances[0] = distances[0] > 0 ? distances[0] : distance;
        MotionTables tables = picture.Motion(0);
        ReadOnlySpan<Vector2> vectors = chosen.Vectors;
        ReadOnlySpan<bool> lost = picture.Lost;
        for (int block = 0; lost[block..].IndexOf(true) is >= 0 and int skipped; block++)
        {
            (int row, int column) = Math.DivRem(block += skipped, picture.Columns);
            Vector2 vector = Vector2.Round(vectors[2 * ((row * chosen.Columns) + column)] * (distances[0] / Quarter));
            if (float.IsFinite(vector.X))
            {
                // Within the range that H.264 allows (table A-1).
                vector = Vector2.Clamp(vector, new Vector2(-2048), new Vector2(2047));
                tables.Write(column, row, new QuarterVector((short)vector.X, (short)vector.Y));
            }
        }
    }

    private void ReadVectors(DecodedPicture picture, MotionField target)
    {
        MotionTables first = picture.Motion(0);

        // Any vector times NaN is unknown, as it must be without a reference.
        Span<float> scales = stackalloc float[MaxReferences + 1];
        for (int index = 0; index < scales.Length; index++)
        {
            scales[index] = index < MaxReferences && distances[index] != 0 ? Quarter / distances[index] : float.NaN;
        }

        for (int row = 0; row < target.Rows / 2; row++)
        {
            first.ReadRow(row, scales, target.Row(2 * row), target.Row((2 * row) + 1));
        }
    }

    /// <summary>
    /// Reads the whole path from one reference to the other. A block that uses only one of them has measured a part of
    /// that path, and is given the change of speed that the blocks around it show.
    /// </summary>
    private void ReadBothWays(DecodedPicture picture, MotionField target)
    {
        MotionTables first = picture.Motion(0);
        MotionTables second = picture.Motion(1);
        MeasureSpeedChanges(first, second, target);
        float firstShare =
            (float)Math.Abs(distances[0]) / Math.Max(1, Math.Abs(distances[0]) + Math.Abs(distances[MaxReferences]));
        Span<Vector2> vectors = target.Vectors;
        for (int y = 0, block = 0; y < target.Rows; y++)
        {
            for (int x = 0; x < target.Columns; x++, block++)
            {
                int since = Follow(first, 0, x, y, out Vector2 came), until = Follow(second, 1, x, y, out Vector2 goes);
                float missing = until == 0 ? 1 - firstShare : since == 0 ? -firstShare : 0;
                vectors[block] = since + until == 0
                    ? MotionField.Unknown
                    : Quarter * (((came + goes) / (since + until)) + (missing * speedChanges[x / Region, y / Region].Vector));
            }
        }
    }

    private void MeasureSpeedChanges(in MotionTables first, in MotionTables second, MotionField layout)
    {
        speedChanges.Resize((layout.Columns + Region - 1) / Region, (layout.Rows + Region - 1) / Region);
        speedChanges.Cells.Clear();
        for (int y = 0; y < layout.Rows; y += 2)
        {
            for (int x = 0; x < layout.Columns; x += 2)
            {
                int since = Follow(first, 0, x, y, out Vector2 came), until = Follow(second, 1, x, y, out Vector2 goes);
                if (since > 0 && until > 0)
                {
                    speedChanges[x / Region, y / Region] += new Weighted((goes / until) - (came / since)) / (Region * Region / 4);
                }
            }
        }

        fill.Fill(speedChanges);
    }

    /// <summary>
    /// Gives a block's path in the sense of a <see cref="MotionField"/>, and the frames that it takes; 0 for none.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Follow(in MotionTables tables, int list, int x, int y, out Vector2 path)
    {
        int index = tables.Read(x, y, out QuarterVector vector);
        int distance = (uint)index < MaxReferences ? distances[(list * MaxReferences) + index] : 0;
        path = new Vector2(vector.X, vector.Y) * Math.Sign(distance);
        return Math.Abs(distance);
    }
}
