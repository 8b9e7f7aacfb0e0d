namespace StreamConceal.Concealment.Kernels;

/// <summary>The code paths of a kernel. Each value is the width of its vectors in bits.</summary>
internal enum VectorWidth
{
    /// <summary>The plain reference, without vectors.</summary>
    Plain = 0,
    Bits128 = 128,
    Bits256 = 256,
    Bits512 = 512,
}
