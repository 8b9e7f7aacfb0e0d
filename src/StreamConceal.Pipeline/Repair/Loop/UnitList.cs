using System.Buffers;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Repair.Loop;

/// <summary>Copies of access units, to be decoded later or again. It keeps its memory.</summary>
internal sealed class UnitList
{
    private readonly ArrayBufferWriter<byte> bytes = new();
    private readonly List<(int Start, int Length, AccessUnitInfo Info)> units = [];

    public int Count => units.Count;

    public int Bytes => bytes.WrittenCount;

    public AccessUnit this[int index] => new(bytes.WrittenSpan.Slice(units[index].Start, units[index].Length), units[index].Info);

    public void Add(in AccessUnit unit)
    {
        units.Add((bytes.WrittenCount, unit.Data.Length, unit.Info));
        bytes.Write(unit.Data);
    }

    /// <summary>Takes an <see cref="AccessUnitInfo.Index"/>.</summary>
    public void DropFrom(long index)
    {
        while (units.Count > 0 && units[^1].Info.Index >= index)
        {
            units.RemoveAt(units.Count - 1);
        }
    }

    public void Clear()
    {
        bytes.ResetWrittenCount();
        units.Clear();
    }
}
