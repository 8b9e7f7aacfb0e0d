using System.Numerics;
using StreamConceal.Concealment.Adaptive;
using StreamConceal.Concealment.Adaptive.Motion;
using StreamConceal.Concealment.Cells;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Backward.Frames;

/// <summary>Fills in the records of frames, and links each cell to the frames before and after.</summary>
internal sealed class FrameAnalyzer
{
    /// <summary>In samples a frame: less than any vector that spans one frame.</summary>
    public const float Still = 0.2f;

    // Distances in cells.
    private const int Near = 2;
    private const int Far = 10;

    /// <summary>In squared levels. Two flat pictures are not unrelated for a slight difference.</summary>
    private const float LeastContrast = 50;

    /// <summary>Taken off before squaring, to keep the sums precise.</summary>
    private const float Grey = 128;

    private readonly TextureMap texture = new();
    private readonly CompletedField completed = new();
    private readonly AreaSums<CellMarks> sums = new();

    public void Analyze(in AnnotatedPicture annotated, FrameRole role, FrameRecord frame, FrameRecord? previous)
    {
        frame.Reset(annotated.Picture, role, annotated.Drift.IsClean && !annotated.Damage.Lost.Contains(true));
        texture.Measure(annotated.Picture.Luma, frame.Columns, frame.Rows);
        frame.IsIntra = annotated.IsIntra();
        bool borrows = !completed.Complete(annotated.Motion, texture, distance: 0) || frame.IsIntra;

        // With few vectors received, the frame before has the say.
        Vector2 stillOfAll = new Vector2(previous?.Stillness ?? 1, 1) * frame.Columns;
        for (int y = 0; y < frame.Rows; y++)
        {
            ReadOnlySpan<Vector2> given = annotated.Motion.Row(y);
            for (int x = 0; x < given.Length; x++)
            {
                // An error moves with the vector that was sent, however far that is from the true motion.
                bool isLost = annotated.Damage[x / 2, y / 2], isKnown = given[x].IsKnown();
                Vector2 around = completed.Vectors[x, y], before = previous?.Earlier[x, y] ?? around;
                Vector2 vector = frame.Earlier[x, y] = isKnown ? given[x] : borrows ? before : (around + before) / 2;
                stillOfAll += isKnown && !isLost ? new Vector2(vector.LengthSquared() < Still * Still ? 1 : 0, 1) : default;
                float drift = frame.IsClean ? 0 : Levels.Of(Cell.LumaLength * annotated.Drift[x, y]);
                frame.Marks[x, y] = new CellMarks(isLost ? 1 : 0, isLost || isKnown ? 0 : 1, drift, Roughness: 0);
                frame.Later[x, y] = new CellLink(-vector);
                frame.Brightness[x, y] = new Block(annotated.Picture, 0, x, y, Cell.Size).Moments().Mean;
            }
        }

        frame.Stillness = stillOfAll.X / stillOfAll.Y;
        LookAround(frame);
        frame.Novelty = previous is null ? default : MeasureNovelty(frame, previous);
    }

    /// <summary>
    /// A keyframe has had to borrow the motion before it. This adds the motion after it. To measure it would be worse: much of
    /// the error in the frame before is a displacement, and would pass for motion.
    /// </summary>
    public static void LendMotion(FrameRecord keyframe, FrameRecord next)
    {
        Span<Vector2> vectors = keyframe.Earlier.Cells, following = next.Earlier.Cells;
        for (int i = 0; i < vectors.Length; i++)
        {
            // A lost cell's error has moved with the vector that it was concealed with.
            vectors[i] = keyframe.Marks.Cells[i].Lost > 0 ? vectors[i] : (vectors[i] + following[i]) / 2;
        }
    }

    /// <summary>Turns the vectors of the next anchor round: each cell takes that of the one that is predicted from it.</summary>
    public static void Link(FrameRecord frame, FrameRecord next)
    {
        const float Unused = 0.01f;
        float span = next.Number - frame.Number;
        frame.Later.Cells.Clear();
        for (int y = 0; y < frame.Rows; y++)
        {
            for (int x = 0; x < frame.Columns; x++)
            {
                frame.Later.Spread(x, y, span * next.Earlier[x, y], new CellLink(next.Earlier[x, y], Use: 1));
            }
        }

        for (int y = 0; y < frame.Rows; y++)
        {
            for (int x = 0; x < frame.Columns; x++)
            {
                CellLink sum = frame.Later[x, y];
                Vector2 mean = (sum.Vector + (Unused * next.Earlier[x, y])) / (sum.Use + Unused);
                Vector2 chosen = next.Earlier.Moved(x, y, -span * mean);
                frame.Later[x, y] = new CellLink(-chosen, Math.Min(sum.Use, 2), Levels.OfLength(span * (chosen - mean)));
            }
        }
    }

    private static Novelty MeasureNovelty(FrameRecord frame, FrameRecord previous)
    {
        // Each sum is taken over the received cells, and over the intra ones.
        Vector2 count = new(1e-3f), sumNow = default, sumBefore = default, squares = default, differences = default;
        for (int y = 0; y < frame.Rows; y++)
        {
            for (int x = 0; x < frame.Columns; x++)
            {
                Vector2 weights = new(1 - frame.Marks[x, y].Lost, frame.Marks[x, y].Intra);
                Vector2 cells = Vector2.Round(frame.Earlier[x, y] / Cell.Size);
                float now = frame.Brightness[x, y] - Grey;
                float before = previous.Brightness.Nearest(x + (int)cells.X, y + (int)cells.Y) - Grey;
                count += weights;
                sumNow += weights * now;
                sumBefore += weights * before;
                squares += weights * ((now * now) + (before * before));
                differences += weights * ((now - before) * (now - before));
            }
        }

        Vector2 ifUnrelated = Vector2.Max(default, squares - (2 * sumNow * sumBefore / count));
        Vector2 novelty = Vector2.SquareRoot(differences / (ifUnrelated + (LeastContrast * (count + Vector2.One))));
        return new Novelty(OfReceived: novelty.X, OfIntra: novelty.Y);
    }

    private void LookAround(FrameRecord frame)
    {
        sums.Build(frame.Marks);
        Grid<Vector2> vectors = frame.Earlier;
        for (int y = 0; y < frame.Rows; y++)
        {
            for (int x = 0; x < frame.Columns; x++)
            {
                (CellMarks Sum, int Count) near = sums.Around(x, y, Near, Near);
                frame.Vicinity[x, y] = new Vector4(
                    near.Sum.Lost / near.Count, Intra(near), Intra(sums.Around(x, y, 0, Far)),
                        Intra(sums.Around(x, y, Far, Far)));
                Vector2 own = vectors[x, y];
                Vector2 across = Vector2.Abs(vectors.Nearest(x - 2, y) - own) + Vector2.Abs(vectors.Nearest(x + 2, y) - own);
                Vector2 down = Vector2.Abs(vectors.Nearest(x, y - 2) - own) + Vector2.Abs(vectors.Nearest(x, y + 2) - own);
                frame.Marks[x, y].Roughness = Levels.OfLength((across + down) / 4);
            }
        }

        static float Intra((CellMarks Sum, int Count) area) => area.Sum.Intra / Math.Max(1, area.Count - area.Sum.Lost);
    }
}
