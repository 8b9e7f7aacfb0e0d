using System.Numerics;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Adaptive;
using Plane = StreamConceal.Concealment.Plane;

namespace StreamConceal.Training.Scenes;

/// <summary>A run of frames without a cut: a video or a photograph, seen by a camera, with figures before it.</summary>
internal sealed class Shot
{
    public const int Width = 288;
    public const int Height = 192;

    /// <summary>The view is taken as straight over this many samples of a row.</summary>
    private const int Straight = 16;

    private static readonly Vector2 Size = new(Width, Height);
    private static readonly float[] Specks = [.. Enumerable.Repeat(new Random(0), 1 << 20).Select(Dice.Bell)];

    private readonly Random random;
    private readonly Picture[] background;
    private readonly (int Start, int Step) playback;
    private readonly Tone tone;
    private readonly Camera camera;
    private readonly Figure[] figures;
    private readonly float[] exposure;
    private readonly float noise;
    private readonly float[] canvas = new float[Width * Height];

    public Shot(Random random, Footage footage, int frames, bool isFixed)
    {
        this.random = random;
        bool isVideo = random.Chance(isFixed ? 0.35 : 0.6), moves = !isFixed && random.Chance(isVideo ? 0.3 : 0.55);
        background = random.OneOf(isVideo ? footage.Videos : footage.Photographs);
        playback = (random.Next(2 * background.Length), random.OneOf([1, 1, 1, 1, 2, 2, 3]));
        tone = Tone.Any(random, spread: 10);
        if (isFixed && !isVideo && random.Chance(0.6))
        {
            // Floors, roads and walls are plainer than what people photograph.
            tone = tone with { Gains = tone.Gains * random.Scale(0.1f, 0.7f), Offsets = tone.Offsets * 4 };
        }

        Vector2 whole = new(background[0].Width, background[0].Height), room = whole / Size;
        float scale = !isFixed ? random.Scale(0.8f, Math.Clamp(Math.Min(room.X, room.Y), 1, 2))
            : isVideo ? Math.Min(room.X, room.Y) * random.Between(0.6f, 1)
            : random.Scale(0.3f, 2);
        Vector2 slack = Vector2.Max(default, whole - (scale * Size));
        Vector2 middle = (whole / 2) + (slack * new Vector2(random.Between(-0.5f, 0.5f), random.Between(-0.5f, 0.5f)));
        Matrix3x2 rest = Matrix3x2.CreateScale(random.Chance(0.5) ? scale : -scale, scale) * Matrix3x2.CreateTranslation(middle);
        camera = new Camera(random, rest, frames, moves);

        figures = random.Chance(isVideo ? 0.15 : moves ? 0.6 : 1) ? [.. Cast(footage, frames, isFixed)] : [];
        exposure = random.Wander(frames, random.Chance(0.25) ? random.Scale(0.001f, 0.012f) : 0, random.Scale(2, 30));
        noise = isVideo && random.Chance(0.6) ? 0 : random.Scale(0.5f, 3);
    }

    /// <summary>Plays footage forwards and backwards in turn.</summary>
    public static int Bounce(int position, int length) =>
        length == 1 ? 0 : length - 1 - Math.Abs((position % (2 * (length - 1))) - (length - 1));

    public Picture Render(int frame)
    {
        Picture picture = Picture.Allocate(Width, Height);
        Picture source = background[Bounce(playback.Start + (frame * playback.Step), background.Length)];
        for (int plane = 0; plane < 3; plane++)
        {
            Plane target = picture[plane];
            Surface surface = new(source, plane, tone);
            for (int y = 0, i = 0, step = Width / target.Width; y < Height; y += step)
            {
                for (int left = 0; left < Width; left += Straight)
                {
                    Vector2 start = camera.Look(frame, new Vector2(left, y) - (Size / 2));
                    Vector2 stride = (camera.Look(frame, new Vector2(left + Straight, y) - (Size / 2)) - start) / Straight;
                    for (int x = 0; x < Straight; x += step)
                    {
                        canvas[i++] = surface.At(start + (x * stride));
                    }
                }
            }

            foreach (Figure figure in figures)
            {
                figure.Paint(frame, camera.Travel(frame), plane, target, canvas);
            }

            Develop(target.Samples.Span, gain: plane == 0 ? MathF.Exp(exposure[frame]) : 1, grain: plane == 0 ? noise : 0);
        }

        return picture;
    }

    /// <summary>Many small figures, or a few large ones.</summary>
    private IEnumerable<Figure> Cast(Footage footage, int frames, bool isFixed)
    {
        (float size, float room) = isFixed ? (random.Scale(10, 90), 200) : (random.Scale(9, 55), 120);
        for (int left = random.Next((int)(room / size)); left >= 0; left--)
        {
            Gait gait = !isFixed ? Gait.Passing : random.Chance(size / 100) ? Gait.Pushed : Gait.Strolling;
            yield return new Figure(random, footage, Size, frames, size, gait);
        }
    }

    private void Develop(Span<byte> samples, float gain, float grain)
    {
        ReadOnlySpan<float> specks = Specks.AsSpan(random.Next(Specks.Length - samples.Length));
        for (int i = 0; i < samples.Length; i++)
        {
            samples[i] = Block.Round((gain * canvas[i]) + (grain * specks[i]));
        }
    }
}
