using System.Numerics;
using System.Runtime.InteropServices;
using StreamConceal.Concealment.Backward.Cells;
using StreamConceal.Concealment.Backward.Frames;

namespace StreamConceal.Concealment.Backward.Model;

/// <summary>
/// Reads a network's output for a cell: the share of each error term in each band, then the error that will be left.
/// </summary>
internal static class NetworkOutput
{
    public const int Shares = CellSpectra.Bands * CellSpectra.Count;

    /// <summary>With the four levels of the error, and filled up to whole vectors.</summary>
    public const int Width = Shares + 16;

    /// <summary>The level of an error over the whole range of a byte.</summary>
    private const float MostUncertainty = 3.2f;

    /// <summary>The least share of each error term. <see cref="Room"/> gives the width of its range.</summary>
    public static ReadOnlySpan<float> Least(Pass pass) => pass switch
    {
        Pass.PostFilter => [0, 0, -1, -1, 0, 0, -1, -1],
        Pass.Between => [-0.5f, -1, -1, 0, 0, 0, 0, -0.5f],
        _ => [0, 0, -1, -1, 0, 0, 0, 0],
    };

    /// <summary>A pass that carries its result on may not smooth: that would blur a cell more with every step.</summary>
    public static ReadOnlySpan<float> Room(Pass pass) => pass switch
    {
        Pass.PostFilter => [1, 1, 2, 2, 1, 1, 2, 2],
        Pass.Between => [2, 2, 2, 0, 1, 1, 0, 2],
        _ => [1, 1, 2, 2, 1, 0, 0, 1],
    };

    public static void ReadShares(ReadOnlySpan<float> output, Pass pass, Span<float> shares)
    {
        ReadOnlySpan<Vector4> logits = Quads(output), least = Quads(Least(pass)), room = Quads(Room(pass));
        Span<Vector4> target = MemoryMarshal.Cast<float, Vector4>(shares[..Shares]);
        for (int i = 0; i < target.Length; i++)
        {
            target[i] = least[i & 1] + (room[i & 1] * Logistic(logits[i]));
        }
    }

    public static Vector4 ReadUncertainty(ReadOnlySpan<float> output) =>
        Vector4.Clamp(new Vector4(output[Shares..]), default, new Vector4(MostUncertainty));

    private static ReadOnlySpan<Vector4> Quads(ReadOnlySpan<float> values) => MemoryMarshal.Cast<float, Vector4>(values);

    /// <summary>The limit keeps denormal numbers, which are slow, out of the shares.</summary>
    private static Vector4 Logistic(Vector4 value) =>
        Vector4.One / (Vector4.One + Vector4.Exp(-Vector4.ClampNative(value, new Vector4(-16), new Vector4(16))));
}
