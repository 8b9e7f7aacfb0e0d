using System.Numerics;
using StreamConceal.Concealment.Adaptive.Drift;
using StreamConceal.Concealment.Adaptive.Motion;
using StreamConceal.Concealment.Cells;

namespace StreamConceal.Concealment.Adaptive.Healing;

/// <summary>Keeps each <see cref="Place"/> of the view up to date.</summary>
internal sealed class Watch
{
    /// <summary>A block with less drift shows what has really happened to the scene.</summary>
    private const float Sound = 4;

    /// <summary>A greater difference from the background, in levels, is an object and not the light.</summary>
    private const float MostLight = 8;

    /// <summary>Of one row of places: from the background, and from the previous picture.</summary>
    private readonly Grid<Vector2> differences = new();
    private bool isStale = true;

    public Grid<Place> Places { get; } = new();

    /// <summary>
    /// Of the received blocks, the shares that are occupied and that have changed. Of the sound ones among them, the share that
    /// are occupied, and the change of light from -2 to 2.
    /// </summary>
    public Vector4 Overall { get; private set; }

    /// <summary>Says that a picture has gone by unwatched.</summary>
    public void Interrupt() => isStale = true;

    public void Survey(in Patient patient, Picture background, Grid<Standing> standings)
    {
        if (isStale || Places.Columns != standings.Columns || Places.Rows != standings.Rows)
        {
            Places.Resize(standings.Columns, standings.Rows);
            Places.Cells.Clear();
            isStale = false;
        }

        BytePlanes now = new(patient.Sight.Picture), before = new(patient.Previous.Picture), known = new(background);
        differences.Resize(Places.Columns, 2);

        // Each is a count, which starts at one to avoid a division by zero, and two sums.
        Vector3 all = Vector3.UnitX, sound = Vector3.UnitX;
        for (int y = 0; y < Places.Rows; y++)
        {
            now.Minus(known, y, differences.Row(0));
            now.Minus(before, y, differences.Row(1));
            SurveyRow(patient, y, standings.Row(y), ref all, ref sound);
        }

        Overall = new Vector4(all.Y / all.X, all.Z / all.X, sound.Y / sound.X, sound.Z / sound.X);
    }

    private void SurveyRow(in Patient patient, int y, ReadOnlySpan<Standing> standings, ref Vector3 all, ref Vector3 sound)
    {
        Span<Place> places = Places.Row(y);
        ReadOnlySpan<Vector2> excesses = differences.Row(0), changes = differences.Row(1), vectors = patient.Sight.Motion.Row(y);
        ReadOnlySpan<bool> lost = patient.Sight.Damage.Row(y / 2);
        (DriftMap drift, bool isAnchor) = (patient.Drift, patient.IsAnchor);
        int received = 0, occupied = 0, changed = 0, intact = 0, intactOccupied = 0;
        float light = 0;
        for (int x = 0; x < places.Length; x++)
        {
            if (lost[x >> 1])
            {
                continue;
            }

            ref Place place = ref places[x];
            place.FromBackground = standings[x].IsSeen ? excesses[x] : default;
            place.FromPrevious = changes[x];
            place.Speed = vectors[x] != default && vectors[x].IsKnown() ? vectors[x].LengthSquared() : 0;
            if (isAnchor)
            {
                place.Advance();
            }

            received++;
            occupied += place.IsOccupied ? 1 : 0;
            changed += place.HasChanged ? 1 : 0;
            if (drift[x, y] < Sound)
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
