using System.Numerics;

namespace StreamConceal.Training.Scenes;

/// <summary>Where each sample of a shot looks in its background, frame by frame.</summary>
internal sealed class Camera
{
    private readonly Matrix3x2[] poses;
    private readonly Vector2[] travel;
    private readonly Vector2 ripple;

    /// <param name="random">Chooses the path.</param>
    /// <param name="rest">From the middle of the frame to the background, before any movement.</param>
    /// <param name="frames">The length of the shot.</param>
    /// <param name="moves">False for a fixed camera.</param>
    public Camera(Random random, Matrix3x2 rest, int frames, bool moves)
    {
        float shake = moves ? random.Scale(0.08f, 7) : 0, memory = random.Scale(1.5f, 20);
        float approach = moves && random.Chance(0.4) ? random.Between(-0.004f, 0.014f) : 0;
        Vector2 pan = moves && random.Chance(0.5) ? random.Direction() * random.Scale(0.3f, 12) : default;
        float[] across = random.Wander(frames, shake, memory), down = random.Wander(frames, shake * 0.7f, memory);
        float[] roll = random.Wander(frames, shake / 1000, memory), zoom = random.Wander(frames, shake / 1500, 2 * memory);
        travel = [.. Enumerable.Range(0, frames).Select(i => new Vector2(across[i], down[i]) + (i * pan))];
        poses =
        [
            .. Enumerable.Range(0, frames).Select(i =>
                Matrix3x2.CreateScale(MathF.Exp(zoom[i] + (approach * ((0.7f * frames) - i)))) * Matrix3x2.CreateRotation(roll[i])
                * Matrix3x2.CreateTranslation(travel[i]) * rest),
        ];
        ripple = random.Direction() * random.Scale(0.004f, 0.02f);
    }

    /// <summary>How far the view has moved, in samples of the frame.</summary>
    public Vector2 Travel(int frame) => travel[frame];

    /// <summary>Some parts of the view move more than others, as near things do.</summary>
    public Vector2 Look(int frame, Vector2 fromMiddle)
    {
        float phase = Vector2.Dot(fromMiddle, ripple), nearness = phase / (1 + (phase * phase));
        Vector2 parallax = Vector2.Clamp(travel[frame], new Vector2(-150), new Vector2(150)) * (0.25f * nearness);
        return Vector2.Transform(fromMiddle + parallax, poses[frame]);
    }
}
