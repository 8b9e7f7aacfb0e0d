using System.Globalization;
using System.Numerics;
using Plane = StreamConceal.Concealment.Plane;

namespace StreamConceal.Cli.Demo;

/// <summary>Writes the demo's labels with a pen, so that no font has to be installed. It knows only their characters.</summary>
internal static class Lettering
{
    private const float PenRadius = 0.68f;
    private const float Spacing = 2.6f;

    /// <summary>
    /// Strokes, parted by bars, on a grid with capitals from 0 down to 10. A point is <c>x,y</c>, reached in a straight line;
    /// four numbers are a control point and the end of a curve.
    /// </summary>
    private static readonly Dictionary<char, string> Glyphs = new()
    {
        ['B'] = "0,0 0,10 3,10 6,10,6,7.3 6,4.7,3,4.7 0,4.7|0,0 2.7,0 5.4,0,5.4,2.3 5.4,4.7,2.7,4.7",
        ['C'] = "7,1.2 6,0,4.2,0 0,0,0,5 0,10,4.2,10 6,10,7,8.8",
        ['F'] = "5,0 0,0 0,10|0,4.8 4.4,4.8",
        ['S'] = "5.6,1 4.6,0,3,0 0.2,0,0.2,2.5 0.2,4.2,3,4.9 6,5.6,6,7.5 6,10,3,10 1,10,0,8.8",
        ['W'] = "0,0 2.3,10 4.8,0.6 7.3,10 9.6,0",
        ['a'] = "0.6,3.8 1.4,3,2.7,3 5,3,5,5.4 5,10|5,6.2 2.6,6.2 0,6.2,0,8.1 0,10,2.1,10 4,10,5,8.2",
        ['b'] = "0,0 0,10|0,5 0.8,3,2.7,3 5.4,3,5.4,6.5 5.4,10,2.7,10 0.8,10,0,8",
        ['c'] = "5,3.8 4.2,3,3,3 0,3,0,6.5 0,10,3,10 4.2,10,5,9.2",
        ['d'] = "5.4,0 5.4,10|5.4,5 4.6,3,2.7,3 0,3,0,6.5 0,10,2.7,10 4.6,10,5.4,8",
        ['e'] = "0,6.4 5.4,6.4 5.4,3,2.8,3 0,3,0,6.5 0,10,3,10 4.2,10,5,9.3",
        ['g'] = "5.4,3 5.4,10.2 5.4,13,2.7,13 1.4,13,0.6,12.4|5.4,5 4.6,3,2.7,3 0,3,0,6.4 0,9.7,2.7,9.7 4.6,9.7,5.4,7.8",
        ['h'] = "0,0 0,10|0,5 1,3,2.8,3 5,3,5,5.5 5,10",
        ['i'] = "0,3 0,10|0,0.2 0,0.5",
        ['l'] = "0,0 0,10",
        ['m'] = "0,3 0,10|0,5 0.8,3,2.3,3 4.2,3,4.2,5.4 4.2,10|4.2,5 5,3,6.5,3 8.4,3,8.4,5.4 8.4,10",
        ['n'] = "0,3 0,10|0,5 1,3,2.8,3 5,3,5,5.5 5,10",
        ['o'] = "2.9,3 0,3,0,6.5 0,10,2.9,10 5.8,10,5.8,6.5 5.8,3,2.9,3",
        ['p'] = "0,3 0,13|0,5 0.8,3,2.7,3 5.4,3,5.4,6.5 5.4,10,2.7,10 0.8,10,0,8",
        ['r'] = "0,3 0,10|0,5.4 0.8,3,3.1,3",
        ['s'] = "4.2,3.7 3.4,3,2.3,3 0.2,3,0.2,4.8 0.2,6,2.2,6.4 4.5,6.9,4.5,8.2 4.5,10,2.2,10 0.8,10,0,9.2",
        ['t'] = "1.2,1 1.2,8.2 1.2,10,3.4,10|0,3 3.4,3",
        ['u'] = "5,3 5,10|5,8 4,10,2.2,10 0,10,0,7.5 0,3",
        ['0'] = "2.8,0 0,0,0,5 0,10,2.8,10 5.6,10,5.6,5 5.6,0,2.8,0",
        ['1'] = "0.8,1.8 3.2,0 3.2,10|0.6,10 5.6,10",
        ['2'] = "0.2,1.4 1,0,2.8,0 5.3,0,5.3,2.6 5.3,4.8,0,10 5.6,10",
        ['3'] = "0.3,1 1.2,0,2.7,0 5.2,0,5.2,2.3 5.2,4.7,2,4.7 5.6,4.7,5.6,7.3 5.6,10,2.7,10 1,10,0,9",
        ['4'] = "4.4,10 4.4,0 0,7.2 5.6,7.2",
        ['5'] = "5,0 0.8,0 0.4,4.4 1.4,3.9,2.6,3.9 5.6,3.9,5.6,6.9 5.6,10,2.6,10 1,10,0,9.1",
        ['6'] = "4.6,0 0,0,0,6.2 0,10,2.8,10 5.6,10,5.6,7 5.6,4,3,4 1,4,0,6",
        ['7'] = "0,0 5.6,0 1.8,10",
        ['8'] = "2.8,4.7 0.3,4.3,0.3,2.3 0.3,0,2.8,0 5.3,0,5.3,2.3 5.3,4.3,2.8,4.7 " +
            "0,5,0,7.4 0,10,2.8,10 5.6,10,5.6,7.4 5.6,5,2.8,4.7",
        ['9'] = "1,10 5.6,10,5.6,3.8 5.6,0,2.8,0 0,0,0,3 0,6,2.6,6 4.6,6,5.6,4",
        ['.'] = "0,9.7 0,10",
    };

    /// <summary>Writes white text whose capitals are <paramref name="size"/> samples high, as far as it fits.</summary>
    public static void Write(Plane luma, string text, Vector2 topLeft, float size)
    {
        float scale = size / 10;
        foreach (char character in text)
        {
            Vector2[][] strokes = character == ' ' ? [] : [.. Glyphs[character].Split('|').Select(Flatten)];
            foreach (Vector2[] stroke in strokes)
            {
                for (int i = 1; i < stroke.Length; i++)
                {
                    DrawLine(luma, topLeft + (stroke[i - 1] * scale), topLeft + (stroke[i] * scale), PenRadius * scale);
                }
            }

            float width = strokes.SelectMany(stroke => stroke).Select(point => point.X).DefaultIfEmpty(1).Max();
            topLeft.X += scale * (width + Spacing);
        }
    }

    private static Vector2[] Flatten(string stroke)
    {
        const int Steps = 6;
        List<Vector2> points = [];
        foreach (string word in stroke.Split(' '))
        {
            float[] numbers = [.. word.Split(',').Select(number => float.Parse(number, CultureInfo.InvariantCulture))];
            Vector2 control = new(numbers[0], numbers[1]);
            Vector2 end = new(numbers[^2], numbers[^1]);
            Vector2 start = points.LastOrDefault(end);
            for (int step = numbers.Length == 2 ? Steps : 1; step <= Steps; step++)
            {
                float t = (float)step / Steps;
                points.Add(Vector2.Lerp(Vector2.Lerp(start, control, t), Vector2.Lerp(control, end, t), t));
            }
        }

        return [.. points];
    }

    private static void DrawLine(Plane luma, Vector2 from, Vector2 to, float radius)
    {
        const int White = 235;
        Vector2 least = Vector2.Max(Vector2.Min(from, to) - new Vector2(radius + 1), Vector2.Zero);
        Vector2 most = Vector2.Min(Vector2.Max(from, to) + new Vector2(radius + 2), new Vector2(luma.Width, luma.Height));
        for (int y = (int)least.Y; y < (int)most.Y; y++)
        {
            Span<byte> row = luma.Row(y);
            for (int x = (int)least.X; x < (int)most.X; x++)
            {
                Vector2 point = new(x, y);
                float along = Math.Clamp(Vector2.Dot(point - from, to - from) / (to - from).LengthSquared(), 0, 1);
                float cover = Math.Clamp(radius + 0.5f - Vector2.Distance(point, Vector2.Lerp(from, to, along)), 0, 1);
                row[x] = Math.Max(row[x], (byte)(cover * White));
            }
        }
    }
}
