using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Kernels;

/// <summary>A view of a matrix. The strides are the distances between neighbouring rows and columns.</summary>
internal readonly ref struct Matrix(ReadOnlySpan<float> values, int rows, int columns, int rowStride, int columnStride = 1)
{
    /// <summary>A matrix without gaps, row by row.</summary>
    public Matrix(ReadOnlySpan<float> values, int rows, int columns)
        : this(values, rows, columns, rowStride: columns)
    {
    }

    public ReadOnlySpan<float> Values { get; } = values[..(((rows - 1) * rowStride) + ((columns - 1) * columnStride) + 1)];

    public int Rows { get; } = rows;

    public int Columns { get; } = columns;

    public int RowStride { get; } = rowStride;

    public int ColumnStride { get; } = columnStride;

    public Matrix Transposed => new(Values, Columns, Rows, ColumnStride, RowStride);
}

/// <summary>The product of two small matrices. Filters, transforms and networks are all made of it.</summary>
internal static unsafe class MatrixKernel
{
    /// <summary>The vector paths take this many rows of the left matrix at once.</summary>
    public const int RowsAtOnce = 4;

    /// <summary>The columns of <paramref name="right"/> must be adjacent, and the product may overlap neither factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Multiply(in Matrix left, in Matrix right, Span<float> product, int stride) =>
        Run(Processor.Widest, left, right, product, stride);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Run(VectorWidth width, in Matrix left, in Matrix right, Span<float> product, int stride)
    {
        if (left.Columns != right.Rows || right.ColumnStride != 1)
        {
            throw new ArgumentException("The matrices do not fit.", nameof(right));
        }

        fixed (float* a = left.Values, b = right.Values, c = product[..(((left.Rows - 1) * stride) + right.Columns)])
        {
            Shape shape = new(left.Rows, left.Columns, left.RowStride, left.ColumnStride, right.RowStride, stride);
            int done = 0, columns = right.Columns;
            if (left.Rows % RowsAtOnce == 0)
            {
                done = width >= VectorWidth.Bits512 && columns >= 16 ? Run<Floats512>(a, b, c, shape, done, columns) : done;
                done = width >= VectorWidth.Bits256 && columns - done >= 8 ? Run<Floats256>(a, b, c, shape, done, columns) : done;
                done = width >= VectorWidth.Bits128 && columns - done >= 4 ? Run<Floats128>(a, b, c, shape, done, columns) : done;
            }

            if (done < columns)
            {
                Plain(a, b, c, shape, done, columns);
            }
        }
    }

    /// <summary>The reference, which also takes the columns that do not fill a vector.</summary>
    private static void Plain(float* a, float* b, float* c, in Shape shape, int first, int columns)
    {
        for (nint row = 0; row < shape.Rows; row++)
        {
            for (nint column = first; column < columns; column++)
            {
                float sum = 0;
                for (nint i = 0; i < shape.Depth; i++)
                {
                    sum += a[(row * shape.LeftRow) + (i * shape.LeftColumn)] * b[(i * shape.RightRow) + column];
                }

                c[(row * shape.ProductRow) + column] = sum;
            }
        }
    }

    /// <summary>Returns the first column that it has not taken.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Run<T>(float* a, float* b, float* c, in Shape shape, int column, int columns)
        where T : struct, IFloatLanes<T>
    {
        for (; column + (2 * T.Count) <= columns; column += 2 * T.Count)
        {
            TwoVectors<T>(a, b + column, c + column, shape);
        }

        for (; column + T.Count <= columns; column += T.Count)
        {
            OneVector<T>(a, b + column, c + column, shape);
        }

        return column;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void TwoVectors<T>(float* a, float* b, float* c, in Shape shape)
        where T : struct, IFloatLanes<T>
    {
        (nint down, nint twoDown, nint along, nint next) = (shape.LeftRow, 2 * shape.LeftRow, shape.LeftColumn, shape.RightRow);
        for (nint row = 0; row < shape.Rows; row += RowsAtOnce)
        {
            T l0 = default, l1 = default, l2 = default, l3 = default, r0 = default, r1 = default, r2 = default, r3 = default;
            float* upper = a + (row * down), lower = upper + twoDown, source = b;
            for (nint i = shape.Depth; i > 0; i--, upper += along, lower += along, source += next)
            {
                T left = T.Load(source), right = T.Load(source + T.Count), factor = T.Broadcast(upper[0]);
                (l0, r0) = (T.MultiplyAdd(factor, left, l0), T.MultiplyAdd(factor, right, r0));
                factor = T.Broadcast(upper[down]);
                (l1, r1) = (T.MultiplyAdd(factor, left, l1), T.MultiplyAdd(factor, right, r1));
                factor = T.Broadcast(lower[0]);
                (l2, r2) = (T.MultiplyAdd(factor, left, l2), T.MultiplyAdd(factor, right, r2));
                factor = T.Broadcast(lower[down]);
                (l3, r3) = (T.MultiplyAdd(factor, left, l3), T.MultiplyAdd(factor, right, r3));
            }

            Store(c + (row * shape.ProductRow), shape.ProductRow, l0, l1, l2, l3);
            Store(c + (row * shape.ProductRow) + T.Count, shape.ProductRow, r0, r1, r2, r3);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void OneVector<T>(float* a, float* b, float* c, in Shape shape)
        where T : struct, IFloatLanes<T>
    {
        (nint down, nint twoDown, nint along, nint next) = (shape.LeftRow, 2 * shape.LeftRow, shape.LeftColumn, shape.RightRow);
        for (nint row = 0; row < shape.Rows; row += RowsAtOnce)
        {
            T s0 = default, s1 = default, s2 = default, s3 = default;
            float* upper = a + (row * down), lower = upper + twoDown, source = b;
            for (nint i = shape.Depth; i > 0; i--, upper += along, lower += along, source += next)
            {
                T values = T.Load(source);
                s0 = T.MultiplyAdd(T.Broadcast(upper[0]), values, s0);
                s1 = T.MultiplyAdd(T.Broadcast(upper[down]), values, s1);
                s2 = T.MultiplyAdd(T.Broadcast(lower[0]), values, s2);
                s3 = T.MultiplyAdd(T.Broadcast(lower[down]), values, s3);
            }

            Store(c + (row * shape.ProductRow), shape.ProductRow, s0, s1, s2, s3);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store<T>(float* target, nint stride, T first, T second, T third, T fourth)
        where T : struct, IFloatLanes<T>
    {
        T.Store(target, first);
        T.Store(target + stride, second);
        T.Store(target + (2 * stride), third);
        T.Store(target + (3 * stride), fourth);
    }

    private readonly record struct Shape(nint Rows, nint Depth, nint LeftRow, nint LeftColumn, nint RightRow, nint ProductRow);
}
