using System.Numerics;

namespace StreamConceal.Concealment.Tests.Adaptive;

/// <summary>Pictures of an endless textured wall, which can be seen from any fractional position.</summary>
internal static class Scenery
{
    public const int Width = 192;
    public const int Height = 128;

    /// <summary>
    /// The wall at a time, when each frame's content was at <paramref name="vector"/> from it one frame before.
    /// </summary>
    public static Picture At(int time, Vector2 vector, float gain = 1, int width = Width, int height = Height)
    {
        Picture picture = Picture.Allocate(width, height);
        for (int plane = 0; plane < 3; plane++)
        {
            int scale = plane == 0 ? 1 : 2;
            for (int y = 0; y < picture[plane].Height; y++)
            {
                for (int x = 0; x < picture[plane].Width; x++)
                {
                    Vector2 at = (new Vector2(x, y) * scale) + (time * vector) + new Vector2(50 * plane);
                    double wall =
                        128 + (45 * Math.Sin((at.X / 23) + Math.Sin(at.Y / 17))) + (30 * Math.Sin((at.Y / 4) + (at.X / 11)))
                        + (20 * Math.Sin((at.X / 3) - (at.Y / 7)));
                    picture[plane].Row(y)[x] = (byte)Math.Round(plane == 0 ? gain * wall : wall);
                }
            }
        }

        return picture;
    }

    public static DamageMap Map(Func<int, int, bool> isLost, int width = Width, int height = Height)
    {
        DamageMap map = DamageMap.ForPicture(width, height);
        for (int block = 0; block < map.Lost.Length; block++)
        {
            map.Lost[block] = isLost(block % map.Columns, block / map.Columns);
        }

        return map;
    }

    public static MotionField Uniform(Vector2 vector, DamageMap layout)
    {
        MotionField field = new(layout);
        field.Vectors.Fill(vector);
        return field;
    }

    /// <summary>A copy with black in the lost blocks.</summary>
    public static Picture Damaged(Picture picture, DamageMap damage)
    {
        Picture copy = Picture.Allocate(picture.Width, picture.Height);
        picture.CopyTo(copy);
        ForEachSample(copy, (plane, x, y, block) => copy[plane].Row(y)[x] *= damage[x / block, y / block] ? (byte)0 : (byte)1);
        return copy;
    }

    /// <summary>Over the lost blocks of all planes, but for the picture's outer blocks, where new content comes in.</summary>
    public static double RmsError(Picture truth, Picture result, DamageMap damage)
    {
        List<double> errors = [];
        ForEachSample(truth, (plane, x, y, block) =>
        {
            (int column, int row) = (x / block, y / block);
            if (damage[column, row] && column > 0 && row > 0 && column < damage.Columns - 1 && row < damage.Rows - 1)
            {
                errors.Add(truth[plane].Row(y)[x] - result[plane].Row(y)[x]);
            }
        });
        return Math.Sqrt(errors.Average(error => error * error));
    }

    /// <summary>Visits each sample with its plane, its place and the size of a macroblock in that plane.</summary>
    public static void ForEachSample(Picture picture, Action<int, int, int, int> visit)
    {
        for (int plane = 0; plane < 3; plane++)
        {
            for (int i = 0; i < picture[plane].Width * picture[plane].Height; i++)
            {
                visit(plane, i % picture[plane].Width, i / picture[plane].Width, plane == 0 ? 16 : 8);
            }
        }
    }
}
