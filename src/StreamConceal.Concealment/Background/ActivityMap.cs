using System.Numerics;
using StreamConceal.Concealment.Cells;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Background;

/// <summary>Keeps each <see cref="CellActivity"/> of the view up to date.</summary>
internal sealed class ActivityMap
{
    /// <summary>A block with less drift shows what has really happened to the scene.</summary>
    private const float Intact = 4;

    /// <summary>A greater difference from the background, in levels, is an object and not the light.</summary>
    private const float MostLight = 8;

    /// <summary>Of one row of places: from the background, and from the previous picture.</summary>
    private readonly Grid<Vector2> differences = new();
    private bool isStale = true;

    public Grid<CellActivity> Cells { get; } = new();

    /// <summary>
    /// Of the received blocks, the shares that are occupied and that have changed. Of the sound ones among them, the share that
    /// are occupied, and the change of light from -2 to 2.
    /// </summary>
    public Vector4 Overall { get; private set; }

    /// <summary>Says that a picture has gone by unobserved.</summary>
    public void Interrupt() => isStale = true;

    public void Update(in BackgroundInput input, Picture background, Grid<Confidence> confidences)
    {
        if (isStale || Cells.Columns != confidences.Columns || Cells.Rows != confidences.Rows)
        {
            Cells.Resize(confidences.Columns, confidences.Rows);
            Cells.Cells.Clear();
            isStale = false;
        }

        BytePlanes now = new(input.Current.Picture), before = new(input.Previous.Picture), known = new(background);
        differences.Resize(Cells.Columns, 2);

        // Each is a count, which starts at one to avoid a division by zero, and two sums.
        Vector3 all = Vector3.UnitX, sound = Vector3.UnitX;
        for (int y = 0; y < Cells.Rows; y++)
        {
            now.Minus(known, y, differences.Row(0));
            now.Minus(before, y, differences.Row(1));
            UpdateRow(input, y, confidences.Row(y), ref all, ref sound);
        }

        Overall = new Vector4(all.Y / all.X, all.Z / all.X, sound.Y / sound.X, sound.Z / sound.X);
    }

    private void UpdateRow(
        in BackgroundInput input, int y, ReadOnlySpan<Confidence> confidences, ref Vector3 all, ref Vector3 sound)
    {
        Span<CellActivity> places = Cells.Row(y);
        ReadOnlySpan<Vector2> excesses = differences.Row(0), changes = differences.Row(1), vectors = input.Current.Motion.Row(y);
        ReadOnlySpan<bool> lost = input.Current.Damage.Row(y / 2);
        (DriftMap drift, bool isAnchor) = (input.Drift, input.IsAnchor);
        int received = 0, occupied = 0, changed = 0, intact = 0, intactOccupied = 0;
        float light = 0;
        for (int x = 0; x < places.Length; x++)
        {
            if (lost[x >> 1])
            {
                continue;
            }

            ref CellActivity place = ref places[x];
            place.FromBackground = confidences[x].IsSeen ? excesses[x] : default;
            place.FromPrevious = changes[x];
            place.Speed = vectors[x] != default && vectors[x].IsKnown() ? vectors[x].LengthSquared() : 0;
            if (isAnchor)
            {
                place.Advance();
            }

            received++;
            occupied += place.IsOccupied ? 1 : 0;
            changed += place.HasChanged ? 1 : 0;
            if (drift[x, y] < Intact)
            {
                intact++;
                intactOccupied += place.IsOccupied ? 1 : 0;
                light += float.ClampNative(place.MeanExcess, -MostLight, MostLight);
            }
        }

        all += new Vector3(received, occupied, changed);
        sound += new Vector3(intact, intactOccupied, light * (2 / MostLight));
    }
}
