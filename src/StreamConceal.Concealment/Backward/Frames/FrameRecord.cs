using System.Numerics;
using StreamConceal.Concealment.Cells;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Backward.Frames;

/// <summary>What backward correction needs to know of a frame as a whole.</summary>
internal readonly record struct FrameRole(long Timestamp, bool IsBidirectional, bool IsReference);

/// <summary>A shown frame, with what is known of each of its cells. Instances are reused.</summary>
internal sealed class FrameRecord
{
    /// <summary>A cell with less drift, as a level, is left alone.</summary>
    private const float LeastDrift = 0.02f;

    /// <summary>What its first pass and the backward one have made of it, as far as they have come.</summary>
    private readonly Picture[] versions = new Picture[2];
    private int versionCount;

    /// <summary>Its place in display order.</summary>
    public long Number { get; set; }

    /// <summary>Whether it is a link in the chain along which errors last: an I- or P-frame, as a rule.</summary>
    public bool IsAnchor { get; set; }

    public FrameRole Role { get; private set; }

    public Picture Decoded { get; private set; }

    public Picture Latest => IsCorrected ? versions[versionCount - 1] : Decoded;

    public bool IsClean { get; private set; }

    /// <summary>Whether there is a version besides the decoded one.</summary>
    public bool IsCorrected => versionCount > 0;

    /// <summary>Whether none of its received cells has a vector of its own.</summary>
    public bool IsIntra { get; set; }

    public Novelty Novelty { get; set; }

    /// <summary>The share of its received vectors that stand still.</summary>
    public float Stillness { get; set; }

    public int Columns => Marks.Columns;

    public int Rows => Marks.Rows;

    public Grid<CellMarks> Marks { get; } = new();

    /// <summary>The share of lost cells nearby; and that of intra cells nearby, in the column, and far around.</summary>
    public Grid<Vector4> Vicinity { get; } = new();

    public Grid<float> Brightness { get; } = new();

    /// <summary>Where each cell's content came from, in samples a frame.</summary>
    public Grid<Vector2> Earlier { get; } = new();

    public Grid<CellLink> Later { get; } = new();

    /// <summary>The level of the error that is expected to be left in each band of its latest version.</summary>
    public Grid<Vector4> Uncertainties { get; } = new();

    /// <summary>The same as its first pass has left it. How it grows tells where along the chain an error arose.</summary>
    public Grid<Vector4> FirstUncertainties { get; } = new();

    /// <summary>Starts on a new frame. A <see cref="FrameAnalyzer"/> is to fill the grids.</summary>
    public void Reset(Picture decoded, FrameRole role, bool isClean)
    {
        (Decoded, Role, IsClean, versionCount) = (decoded, role, isClean, 0);
        (int columns, int rows) = (decoded.Width / Cell.Size, decoded.Height / Cell.Size);
        Marks.Resize(columns, rows);
        Vicinity.Resize(columns, rows);
        Brightness.Resize(columns, rows);
        Earlier.Resize(columns, rows);
        Later.Resize(columns, rows);
        Uncertainties.Resize(columns, rows);
        Uncertainties.Cells.Clear();
        FirstUncertainties.CopyFrom(Uncertainties);
    }

    /// <summary>The version that a pass works on.</summary>
    public Picture Before(Pass pass) => pass switch
    {
        Pass.PostFilter => Latest,
        Pass.Backward when IsCorrected => versions[0],
        _ => Decoded,
    };

    public bool NeedsWork(int x, int y) => Marks[x, y].Lost + Marks[x, y].Drift > LeastDrift;

    /// <summary>How far a cell's content moves on the way to another frame.</summary>
    public Vector2 Towards(FrameRecord other, int x, int y) => other.Number < Number
        ? Earlier[x, y] * (Number - other.Number)
        : Later[x, y].Vector * (other.Number - Number);

    /// <summary>The same for the place that a cell of a third frame points to.</summary>
    public Vector2 Towards(FrameRecord other, int x, int y, Vector2 displacement) => other.Number < Number
        ? Earlier.Moved(x, y, displacement) * (Number - other.Number)
        : Later.Under(x, y, displacement).Vector * (other.Number - Number);

    /// <summary>Swaps a spare picture for the result of a pass, for which <see cref="Uncertainties"/> are set.</summary>
    public void Keep(Pass pass, ref Picture result)
    {
        int index = pass == Pass.Backward ? 1 : 0;
        (versions[index], result, versionCount) = (result, versions[index], index + 1);
        if (index == 0)
        {
            FirstUncertainties.CopyFrom(Uncertainties);
        }
    }
}
