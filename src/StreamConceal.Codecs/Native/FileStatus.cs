using System.Runtime.InteropServices;

namespace StreamConceal.Codecs.Native;

/// <summary>What Linux knows of a file and .NET does not tell: <c>struct statx</c>, which is alike on every processor.</summary>
[StructLayout(LayoutKind.Explicit, Size = 256)]
internal readonly partial struct FileStatus
{
    private const int WorkingFolder = -100, NoFollow = 0x100, EmptyPath = 0x1000;
    private const uint BasicFieldsAndBirth = 0xFFF;

    [FieldOffset(28)]
    private readonly ushort mode;

    [FieldOffset(32)]
    private readonly ulong inode;

    [FieldOffset(40)]
    private readonly long length;

    [FieldOffset(80)]
    private readonly Timestamp birth;

    [FieldOffset(112)]
    private readonly Timestamp modification;

    [FieldOffset(136)]
    private readonly ulong device;

    /// <summary>Whether it is no folder, link, pipe or device.</summary>
    public bool IsRegular => (mode & 0xF000) == 0x8000;

    public ulong Device => device;

    public ulong Inode => inode;

    public long Length => length;

    /// <summary>The epoch if the file system does not keep it.</summary>
    public DateTimeOffset Created => birth.Value;

    public DateTimeOffset Modified => modification.Value;

    /// <summary>Null if there is no such file.</summary>
    public static FileStatus? Of(string path, bool followsLink = true) =>
        Statx(WorkingFolder, path, followsLink ? 0 : NoFollow, BasicFieldsAndBirth, out FileStatus status) == 0 ? status : null;

    /// <summary>Null if the descriptor is not open.</summary>
    public static FileStatus? Of(nint descriptor) =>
        Statx((int)descriptor, string.Empty, EmptyPath, BasicFieldsAndBirth, out FileStatus status) == 0 ? status : null;

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Statx(int folder, string path, int flags, uint fields, out FileStatus status);

    private readonly record struct Timestamp(long Seconds, uint Nanoseconds)
    {
        public DateTimeOffset Value =>
            DateTimeOffset.UnixEpoch.AddSeconds(Math.Clamp(Seconds, 0, uint.MaxValue)).AddTicks(Nanoseconds / 100);
    }
}
