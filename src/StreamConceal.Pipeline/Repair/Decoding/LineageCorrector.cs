using System.Numerics;
using StreamConceal.Concealment.Adaptive.Lineages;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Pipeline.Repair.Decoding;

/// <summary>
/// Corrects the H.265 vectors that are predicted from those of a hole, before the next picture predicts its own from them.
/// It keeps nothing from one picture to the next.
/// </summary>
internal sealed class LineageCorrector
{
    private readonly Grid<byte> lineages = new();
    private readonly LineageErrors estimator = new();
    private readonly LineageShifter shifter = new();

    public void Correct(StoredPicture picture)
    {
        lineages.Resize(2 * picture.Damage.Columns, 2 * picture.Damage.Rows);
        picture.Decoded.H265Motion.ReadLineages(lineages);
        if (!lineages.Cells.ContainsAnyExcept((byte)0))
        {
            return;
        }

        ReadOnlySpan<Vector2> errors = estimator.Estimate(picture.ReadMotion(), lineages, picture.Picture.Luma);
        shifter.Shift(picture.Picture, picture.Damage, lineages, errors, picture.Motion.Distance);
        picture.Motion.Subtract(picture.Decoded, errors);
    }
}
