using System.Numerics;
using StreamConceal.Concealment.Backward.Frames;

namespace StreamConceal.Concealment.Backward.Passes;

/// <summary>One pass over one frame.</summary>
/// <param name="Pass">Which.</param>
/// <param name="Frame">The frame to correct.</param>
/// <param name="From">The frame that the pass comes from.</param>
/// <param name="Past">The one that it was at before that.</param>
/// <param name="Other">The neighbour on the other side.</param>
/// <param name="Carried">What the pass carries. Only those along the chain of anchors carry anything.</param>
/// <param name="Target">Takes the result.</param>
internal readonly record struct Step(
    Pass Pass, FrameRecord Frame, FrameRecord From, FrameRecord? Past, FrameRecord? Other, CarriedError? Carried, Picture Target)
{
    /// <summary>A cell is steady if less than this share of it is lost, intra or background-filtered.</summary>
    private const float Unsettling = 0.1f;

    private const float FilteringPerLevel = 10;

    public bool IsPostFilter => Pass == Pass.PostFilter;

    public bool FollowsChain => Carried is not null;

    /// <summary>The version of <see cref="From"/> that changes are measured against.</summary>
    public Picture Origin { get; init; } = From.Before(Pass);

    /// <summary>Where <see cref="From"/> lies in time.</summary>
    public int Side => Pass == Pass.Backward ? 1 : -1;

    /// <summary>
    /// The version of a frame that the pass works on. A pass that carries an error never compares a frame with its own
    /// results: between its inputs, an error cancels out wherever it is only passed on.
    /// </summary>
    public Picture Input(FrameRecord frame) => frame.Before(Pass);

    /// <summary>Whether a cell has only been predicted, between this frame and the one that the pass comes from.</summary>
    public bool IsSteady(int x, int y, Vector2 vector)
    {
        // The later of the two says how it was predicted. What befalls a frame that is no reference does not last.
        (FrameRecord later, CellMarks marks) = Side < 0 ? (Frame, Frame.Marks[x, y]) : (From, From.Marks.Under(x, y, vector));
        return (later.Role.IsReference ? marks.Lost + marks.Intra : 0) + Filtering(x, y, vector) < Unsettling;
    }

    /// <summary>How far the background stage has changed a cell in this step, 0 to 1, by the fall of its drift.</summary>
    public float Filtering(int x, int y, Vector2 vector) =>
        vector == default ? Math.Clamp(FilteringPerLevel * Side * (Frame.Marks[x, y].Drift - From.Marks[x, y].Drift), 0, 1) : 0;
}
