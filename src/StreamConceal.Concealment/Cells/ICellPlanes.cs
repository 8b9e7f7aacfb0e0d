namespace StreamConceal.Concealment.Cells;

/// <summary>A picture that cells are read from, whatever the type of its samples.</summary>
internal interface ICellPlanes
{
    void Read(int x, int y, out Cell cell);

    /// <summary>Copies 4, 8 or 16 columns of some rows. Beyond the plane, its edge repeats.</summary>
    void Fetch(int plane, int left, int top, int columns, int rows, scoped Span<float> window, int stride);
}
