using System.Numerics;
using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Background;

/// <summary>The state and the recent past of one 8×8 place in the view of a fixed camera. Differences are of luma.</summary>
internal struct CellActivity
{
    /// <summary>The mean and the mean square of the difference from the background.</summary>
    public Vector2 FromBackground;

    /// <summary>The same, from the previous picture.</summary>
    public Vector2 FromPrevious;

    /// <summary>The squared length of its vector.</summary>
    public float Speed;

    /// <summary>Its latest speed other than zero.</summary>
    public float LastSpeed;

    /// <summary>Anchors since it last changed.</summary>
    public float Rest;

    /// <summary>Anchors for which it has differed from the background.</summary>
    public float Occupied;

    /// <summary>The mean level that the filter has lately taken off.</summary>
    public float Taken;

    /// <summary>Mean squared differences that are more than noise.</summary>
    private const float LeastExcess = 25;
    private const float LeastChange = 8;

    /// <summary>The share of <see cref="Taken"/> that the next anchor remembers.</summary>
    private const float Remembered = 0.95f;

    public readonly float MeanExcess => FromBackground.X;

    public readonly float Excess => FromBackground.Y;

    public readonly float MeanChange => FromPrevious.X;

    public readonly float Change => FromPrevious.Y;

    public readonly bool IsOccupied => Excess > LeastExcess;

    public readonly bool HasChanged => Change > LeastChange;

    /// <summary>Adds the present state, which must be an anchor's, to the past.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Advance()
    {
        Rest = HasChanged ? 0 : Rest + 1;
        Occupied = IsOccupied ? Occupied + 1 : 0;
        LastSpeed = Speed > 0 ? Speed : LastSpeed;

        // The limit keeps denormal numbers, which are slow, away.
        Taken = Math.Abs(Taken) < 0.01f ? 0 : Remembered * Taken;
    }
}
