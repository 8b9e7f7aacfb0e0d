using System.Numerics;
using StreamConceal.Concealment;

namespace StreamConceal.Cli.Demo.Footage;

/// <summary>
/// Footage that needs no file: a harbour, filmed by hand from a boat. It has what makes real footage hard to conceal:
/// pan, zoom and shake, parallax, things that cross each other, rippling water and sensor noise.
/// </summary>
internal sealed class Harbour
{
    public const int Width = 768;
    public const int Height = 432;

    private const int WorldWidth = 1700;
    private const int Waterline = 420;

    /// <summary>From front to back.</summary>
    private readonly Layer[] shore =
    [
        new(Town.Paint(WorldWidth, Waterline + 2).Soften(), Parallax: 1),
        new(Craft.Balloon(44, 0xD8352B, 0xF7D046).Soften(), Parallax: 0.8f, Start: new(610, 135), Speed: new(34, -11)),
        new(Landscape.Forest(WorldWidth, Waterline + 2).Soften(), Parallax: 0.7f),
        new(Craft.Balloon(24, 0x1F6FB5, 0xF4EFE4).Soften(), Parallax: 0.5f, Start: new(400, 120), Speed: new(12, -7)),
        new(Landscape.Mountains(WorldWidth - 300, Waterline + 2), Parallax: 0.35f),
        new(Landscape.Sky(WorldWidth - 300, Waterline + 2), Parallax: 0.15f, Speed: new(-6, 0)),
    ];

    private readonly Layer[] boats =
    [
        new(Craft.Boat(190, 0x1D3557, 0xE4572E, headsLeft: false).Soften(), 1.3f, Start: new(230, 325), Speed: new(150, 0)),
        new(Craft.Boat(115, 0x8C2B22, 0xF2E3B8, headsLeft: true).Soften(), 1.1f, Start: new(900, 345), Speed: new(-32, 0)),
    ];

    /// <summary>Draws the scene at a time of up to about six seconds.</summary>
    public void Film(float seconds, Picture picture)
    {
        float Shake(int axis) => Noise.Fractal(seconds * 1.3f, axis * 10, 3) - 0.5f;

        float pan = (78 * seconds) + (26 * MathF.Sin(seconds * 1.2f)) + (14 * Shake(0));
        Matrix3x2 toWorld = Matrix3x2.CreateTranslation(-Width / 2, -Height / 2)
            * Matrix3x2.CreateScale(1.17f + (0.08f * MathF.Cos(seconds * 0.9f)))
            * Matrix3x2.CreateRotation(0.02f * Shake(1))
            * Matrix3x2.CreateTranslation(520, 298 + (16 * Shake(2)));
        Layer[] shoreNow = [.. shore.Select(layer => layer.Moved(seconds, pan))];
        Layer[] boatsNow = [.. boats.Select(layer => layer.Moved(seconds, pan))];
        Expose(picture, grain: (int)(seconds * 1000), (x, y) =>
            ColourAt(Vector2.Transform(new Vector2(x, y), toWorld), shoreNow, boatsNow, seconds, pan));
    }

    private static Vector4 ColourAt(Vector2 point, Layer[] shore, Layer[] boats, float seconds, float pan)
    {
        Vector4 front = Stack(boats, point);
        float depth = point.Y - Waterline;
        if (depth < 0)
        {
            return Canvas.Over(front, Stack(shore, point));
        }

        float along = (point.X + (pan * (1 + (depth / 400)))) / (40 + (depth / 3));
        float away = 15 * MathF.Log(1 + (depth / 45));
        float ripple = Noise.Smooth(along + (seconds * 0.3f), away - (seconds * 0.9f))
            + Noise.Smooth((along * 1.9f) - (seconds * 0.5f), (away * 1.7f) + (seconds * 0.7f)) - 1;
        point.X += ripple * (2 + (depth / 14));
        Vector4 mirrored = Stack(shore, new Vector2(point.X, Waterline - Math.Abs((depth * 1.25f) + (ripple * depth / 14))));
        foreach (Layer boat in boats)
        {
            float keel = boat.Start.Y + boat.Canvas.Height - 2;
            mirrored = point.Y > keel ? Canvas.Over(boat.At(new Vector2(point.X, (2 * keel) - point.Y)), mirrored) : mirrored;
        }

        return Canvas.Over(front, Vector4.Lerp(mirrored, Canvas.Rgb(0x123B52), 0.3f + (depth / 520) + (0.14f * ripple)));
    }

    private static Vector4 Stack(Layer[] layers, Vector2 point)
    {
        Vector4 colour = Vector4.Zero;
        for (int i = 0; i < layers.Length && colour.W < 0.999f; i++)
        {
            colour = Canvas.Over(colour, layers[i].At(point));
        }

        return colour;
    }

    /// <summary>Records a scene as a camera would: with noise, in BT.601 colour of limited range.</summary>
    private static void Expose(Picture picture, int grain, Func<int, int, Vector4> scene) => Parallel.For(0, Height / 2, row =>
    {
        Span<Vector4> sums = stackalloc Vector4[Width / 2];
        sums.Clear();
        for (int y = 2 * row; y < (2 * row) + 2; y++)
        {
            Span<byte> luma = picture.Luma.Row(y);
            for (int x = 0; x < Width; x++)
            {
                Vector4 colour = Vector4.Clamp(scene(x, y), Vector4.Zero, Vector4.One);
                float noise = 4 * (Noise.White(x + (grain * Width), y) - 0.5f);
                luma[x] = (byte)(16.5f + noise + Vector4.Dot(colour, new(65.5f, 128.6f, 25, 0)));
                sums[x / 2] += colour / 4;
            }
        }

        Span<byte> cb = picture.Cb.Row(row);
        Span<byte> cr = picture.Cr.Row(row);
        for (int x = 0; x < sums.Length; x++)
        {
            cb[x] = (byte)(128.5f + Vector4.Dot(sums[x], new(-37.8f, -74.2f, 112, 0)));
            cr[x] = (byte)(128.5f + Vector4.Dot(sums[x], new(112, -93.8f, -18.2f, 0)));
        }
    });

    /// <summary>A canvas in the world. <c>Parallax</c> is how far it shifts for each unit that the camera travels.</summary>
    private sealed record Layer(Canvas Canvas, float Parallax, Vector2 Start = default, Vector2 Speed = default)
    {
        public Layer Moved(float seconds, float pan) =>
            this with { Start = Start + (Speed * seconds) - new Vector2(pan * Parallax, 0) };

        public Vector4 At(Vector2 point) => Canvas.At(point.X - Start.X, point.Y - Start.Y);
    }
}
