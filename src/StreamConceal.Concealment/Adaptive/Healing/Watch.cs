using System.Numerics;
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

        // Each is a count, which starts at one to avoid a division by zero, and two sums.
        Vector3 all = Vector3.UnitX, sound = Vector3.UnitX;
        for (int y = 0; y < Places.Rows; y++)
        {
            for (int x = 0; x < Places.Columns; x++)
            {
                if (!patient.IsReceived(x, y))
                {
                    continue;
                }

                ref Place place = ref Places[x, y];
                Vector2 excess = standings[x, y].IsSeen ? now.Minus(known, x, y) : default, change = now.Minus(before, x, y);
                Vector2 vector = patient.VectorOf(x, y);
                place.Moments = new Vector4(excess, change.X, change.Y);
                place.Speed = vector.IsKnown() ? vector.LengthSquared() : 0;
                if (patient.IsAnchor)
                {
                    place.Advance();
                }

                float occupied = place.IsOccupied ? 1 : 0, light = float.ClampNative(place.MeanExcess, -MostLight, MostLight);
                all += new Vector3(1, occupied, place.HasChanged ? 1 : 0);
                sound += patient.Drift[x, y] < Sound ? new Vector3(1, occupied, light * (2 / MostLight)) : default;
            }
        }

        Overall = new Vector4(all.Y / all.X, all.Z / all.X, sound.Y / sound.X, sound.Z / sound.X);
    }
}
