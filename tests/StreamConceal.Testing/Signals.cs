using System.Runtime.InteropServices;

namespace StreamConceal.Testing;

/// <summary>Linux's signals, also for a process that a test started only through another.</summary>
public static class Signals
{
    public const int HangUp = 1;
    public const int Interrupt = 2;
    public const int Kill = 9;
    public const int SegmentationFault = 11;
    public const int Terminate = 15;
    public const int Stop = 19;

    public static bool TrySend(int processId, int signal) => Send(processId, signal) == 0;

    /// <summary>False too for one that has ended, but that nobody has reaped.</summary>
    public static bool IsRunning(int processId)
    {
        try
        {
            return !File.ReadAllText($"/proc/{processId}/stat").Contains(") Z ", StringComparison.Ordinal);
        }
        catch (IOException)
        {
            return false;
        }
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Send(int id, int signal);
}
