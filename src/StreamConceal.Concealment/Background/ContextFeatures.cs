using System.Numerics;
using StreamConceal.Concealment.Grids;
using static StreamConceal.Concealment.Background.FeatureWriter;

namespace StreamConceal.Concealment.Background;

/// <summary>The features that come from a cell's past and its neighbours: is this a figure, or its wake?</summary>
internal readonly ref struct ContextFeatures(in BackgroundInput input, ActivityMap activity, Grid<Confidence> confidences)
{
    public const int Fours = 22;

    /// <summary>Brings small speeds and counts into the range that <see cref="Levels"/> tells apart.</summary>
    private const float Boost = 16;

    /// <summary>In blocks: how far the ring lies that tells a large object from a small one.</summary>
    private const int Wide = 4;

    private readonly BackgroundInput input = input;
    private readonly Grid<CellActivity> places = activity.Cells;

    public void Describe(int x, int y, ref FeatureWriter features)
    {
        DescribeOwn(x, y, ref features);
        DescribeNeighbours(x, y, ref features);
        DescribeSurroundings(x, y, ref features);
        DescribePath(x, y, ref features);
    }

    private static float Flag(bool value) => value ? 1 : 0;

    private void DescribeOwn(int x, int y, ref FeatureWriter features)
    {
        ref readonly CellActivity place = ref places[x, y];
        bool isIntra = !input.VectorOf(x, y).IsKnown();
        float allowance = input.Drift.Allowance(x, y);
        (int votes, int age) = confidences[x, y];
        features.Add(activity.Overall);
        features.Add(new Vector4(Flag(isIntra), Flag(place.Speed > 0), Flag(place.IsOccupied), Flag(input.IsAnchor)));
        features.Add(new((float)votes / Confidence.MostVotes, Flag(votes == 0), 2f * age / Confidence.MostAge, Flag(age == 0)));
        features.AddSquares(Signed(2 * place.Rest), Signed(2 * place.Occupied), Boost * place.LastSpeed, Signed(place.Taken));
        features.AddSquares(
            allowance, place.Excess / (allowance + 1), place.Excess / (input.Drift[x, y] + 1), Signed(place.MeanChange));
    }

    /// <summary>The cell and the eight around it, one by one and as a whole.</summary>
    private void DescribeNeighbours(int x, int y, ref FeatureWriter features)
    {
        DriftMap drift = input.Drift;
        Vector4 past = default, shares = default;
        float allowance = 0;
        for (int dy = -1; dy <= 1; dy++)
        {
            for (int dx = -1; dx <= 1; dx++)
            {
                (int column, int row) = places.Inside(x + dx, y + dy);
                ref readonly CellActivity other = ref places[column, row];
                int votes = confidences[column, row].Votes;
                features.Add(State(other, drift[column, row]));
                past += new Vector4(other.Speed, Signed(other.Taken), other.Rest, other.Occupied);
                shares += new Vector4(Flag(other.Speed > 0), (float)votes / Confidence.MostVotes, Flag(votes <= 0), 0);
                allowance = float.MaxNative(allowance, drift.Allowance(column, row));
            }
        }

        past /= 9;
        features.AddSquares(past.X, past.Y, Signed(past.Z), Signed(past.W));
        features.Add((shares / 9) + Levels(new Vector4(0, 0, 0, allowance)));
        features.Add(Levels(Boost * new Vector4(At(x - 1, y).Speed, At(x + 1, y).Speed, At(x, y - 1).Speed, At(x, y + 1).Speed)));
    }

    /// <summary>Means over two rings further out, and what the moving things nearby look like.</summary>
    private void DescribeSurroundings(int x, int y, ref FeatureWriter features)
    {
        Vector4 near = default, wide = default, moving = default;
        for (int dy = -1; dy <= 1; dy++)
        {
            for (int dx = -1; dx <= 1; dx++)
            {
                (int column, int row) = places.Inside(x + (2 * dx), y + (2 * dy));
                ref readonly CellActivity second = ref places[column, row], far = ref At(x + (Wide * dx), y + (Wide * dy));
                near += State(second, input.Drift[column, row]);
                wide += Levels(new Vector4(far.Excess, Boost * far.Speed, Signed(far.Occupied), far.Change));
                moving += IfMoving(second) + IfMoving(At(x + dx, y + dy));
            }
        }

        Vector4 typical = moving / Math.Max(1, moving.X);
        features.Add(near / 9);
        features.Add(wide / 9);
        features.AddSquares(Signed(moving.X), Signed(typical.Y), typical.Z, typical.W);

        static Vector4 IfMoving(in CellActivity place) =>
            Flag(place.Speed > 0) * new Vector4(1, place.MeanExcess, place.Excess, place.Speed);
    }

    /// <summary>The cell's vector, and the places that its content has come from and is going to.</summary>
    private void DescribePath(int x, int y, ref FeatureWriter features)
    {
        Vector2 vector = places[x, y].Speed > 0 ? input.VectorOf(x, y) : default;
        Vector2 step = input.DisplacementOf(x, y) / MotionField.BlockSize;
        step = step == default ? default : Vector2.Round(step / Math.Min(1, step.Length()));
        ref readonly CellActivity source = ref At(x + (int)step.X, y + (int)step.Y),
            ahead = ref At(x - (int)step.X, y - (int)step.Y);
        features.Add(Levels(Boost * new Vector4(vector * Vector2.Abs(vector), source.Speed, input.Previous.Distance - 1)));
        features.AddSquares(Signed(source.MeanExcess), source.Excess, Signed(ahead.MeanExcess), ahead.Excess);
    }

    private static Vector4 State(in CellActivity place, float drift) =>
        Levels(new Vector4(Signed(place.MeanExcess), place.Excess, place.Change, drift));

    private ref readonly CellActivity At(int x, int y) => ref places.Nearest(x, y);
}
