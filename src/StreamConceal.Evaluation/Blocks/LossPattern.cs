namespace StreamConceal.Evaluation.Blocks;

/// <summary>Which macroblocks the paper's experiment cuts out of each frame.</summary>
internal enum LossPattern
{
    /// <summary>Isolated blocks in every fourth column and third row, off the border. In CIF these are the paper's 25.</summary>
    Grid,

    /// <summary>Every fourth row, as when slices are lost.</summary>
    Rows,

    /// <summary>Every other block, as when one of two dispersed slice groups is lost.</summary>
    Checkerboard,

    /// <summary>A tenth of the blocks, drawn anew for each frame.</summary>
    Random,
}
