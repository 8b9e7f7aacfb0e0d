using System.Runtime.CompilerServices;
using StreamConceal.Codecs.Decoding;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Adaptive.Stains;

namespace StreamConceal.Pipeline.Repair.Decoding;

/// <summary>How much of each macroblock descends from concealed samples, from 0 to 255.</summary>
internal sealed class TaintMap
{
    private const int Full = byte.MaxValue;

    /// <summary>What an intra macroblock takes over from the worse of its neighbours, of which it may use either.</summary>
    private const int IntraTenths = 7;

    /// <summary>Quarter samples in a macroblock.</summary>
    private const int Span = 1 << SpanBits;
    private const int SpanBits = 6;

    private readonly TaintMap?[] sources = new TaintMap?[64];
    private byte[] levels = [];
    private bool[] suspects = [];
    private int columns;
    private int rows;

    /// <summary>The mean over the picture, from 0 to 1. While it is zero, the levels are not kept.</summary>
    public double Share { get; private set; }

    /// <summary>Whether any sample may differ from a decode without loss, which a share of zero does not rule out.</summary>
    public bool MayDiffer { get; set; }

    /// <summary>What <see cref="Trace"/> has found, if <see cref="Share"/> is above zero.</summary>
    public Taint Describe(DamageMap damage) => new(damage, levels, suspects);

    public ReadOnlySpan<byte> Levels => Share > 0 ? levels : default;

    public void Clear() => (Share, MayDiffer) = (0, false);

    /// <summary>Follows each macroblock's prediction back into the maps of its references.</summary>
    public void Trace(DecodedPicture picture, ReferenceList known)
    {
        if (!FindSources(picture, known) && picture.LostCount == 0)
        {
            Share = 0;
            return;
        }

        Resize(picture.Columns, picture.Rows);
        MotionTables first = picture.Motion(0);
        MotionTables second = picture.Motion(1);
        ReadOnlySpan<bool> lost = picture.Lost;
        bool hasSecond = !picture.References(1).IsEmpty;
        long sum = 0;
        for (int y = 0, block = 0; y < rows; y++)
        {
            for (int x = 0; x < columns; x++, block++)
            {
                int level = lost[block] ? Full : Inherited(first, 0, x, y);
                if (hasSecond && level < Full)
                {
                    level = Math.Max(level, Inherited(second, 1, x, y));
                }

                sum += levels[block] = (byte)(level >= 0 ? level : FromNeighbours(x, y, lost));
                suspects[block] = level < 0 && levels[block] > 0;
            }
        }

        Share = (double)sum / Full / levels.Length;
    }

    /// <summary>For field pictures, whose motion is not followed: damage stays in place until an intra picture.</summary>
    public void Accumulate(DecodedPicture field, TaintMap? before)
    {
        bool inherits = before is { Share: > 0 } && before.levels.Length == field.Lost.Length
            && (field.Is(PictureTraits.SecondField) || !field.References(0).IsEmpty);
        Resize(field.Columns, field.Rows);
        long sum = 0;
        for (int block = 0; block < levels.Length; block++)
        {
            sum += levels[block] = field.Lost[block] ? (byte)Full : inherits ? before!.levels[block] : (byte)0;
        }

        Share = (double)sum / Full / levels.Length;
    }

    private bool FindSources(DecodedPicture picture, ReferenceList known)
    {
        bool any = false;
        Array.Clear(sources);
        for (int list = 0; list < 2; list++)
        {
            ReadOnlySpan<long> references = picture.References(list);
            for (int index = 0; index < references.Length; index++)
            {
                // A grey frame that FFmpeg makes up on joining bears the id of the picture that needed it.
                TaintMap? source = references[index] == picture.Id ? this : known.Find(references[index])?.Taint;
                if (source == this
                    || (source is { Share: > 0 } && source.columns == picture.Columns && source.rows == picture.Rows))
                {
                    sources[(32 * list) + index] = source;
                    any = true;
                }
            }
        }

        return any;
    }

    private void Resize(int newColumns, int newRows)
    {
        (columns, rows) = (newColumns, newRows);
        levels = levels.Length == columns * rows ? levels : new byte[columns * rows];
        suspects = suspects.Length == levels.Length ? suspects : new bool[levels.Length];
    }

    /// <summary>The level under the macroblock's vector in one list, or -1 if it does not use the list.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Inherited(in MotionTables tables, int list, int x, int y)
    {
        int index = tables.Read(2 * x, 2 * y, out QuarterVector vector);
        if (index < 0)
        {
            return -1;
        }

        TaintMap? source = sources[(32 * list) + (index & 31)];
        return source is null ? 0 : source == this ? Full : source.Sample((x * Span) + vector.X, (y * Span) + vector.Y);
    }

    /// <summary>The mean level under a macroblock placed here, rounded down so that a refreshed area becomes clean.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Sample(int x, int y)
    {
        (x, y) = (Math.Min(Math.Max(x, 0), (columns - 1) * Span), Math.Min(Math.Max(y, 0), (rows - 1) * Span));
        (int across, int down) = (x & (Span - 1), y & (Span - 1));
        int at = ((y >> SpanBits) * columns) + (x >> SpanBits);

        // Rounding up finds the neighbours without a branch, which vectors around zero would make unpredictable.
        int right = (across + Span - 1) >> SpanBits;
        int below = ((down + Span - 1) >> SpanBits) * columns;
        int upper = (levels[at] * (Span - across)) + (levels[at + right] * across);
        int lower = (levels[at + below] * (Span - across)) + (levels[at + below + right] * across);
        return ((upper * (Span - down)) + (lower * down)) >> (2 * SpanBits);
    }

    /// <summary>An intra macroblock is predicted from its left and upper neighbours; a lost one is in another slice.</summary>
    private int FromNeighbours(int x, int y, ReadOnlySpan<bool> lost)
    {
        int block = (y * columns) + x;
        int left = x > 0 && !lost[block - 1] ? levels[block - 1] : 0;
        int above = y > 0 && !lost[block - columns] ? levels[block - columns] : 0;
        return Math.Max(left, above) * IntraTenths / 10;
    }
}
