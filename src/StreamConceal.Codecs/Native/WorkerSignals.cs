using System.Runtime.InteropServices;

namespace StreamConceal.Codecs.Native;

/// <summary>How a worker process takes signals.</summary>
internal static unsafe class WorkerSignals
{
    private const int SetDeathSignal = 1;
    private const int SegmentationFault = 11;
    private const int ContinueSignal = 18;
    private const int DefaultAction = 0;

    /// <summary>The runtime would take one that is sent from outside, and go on with its handler gone.</summary>
    public static void EndOnSegmentationFault()
    {
        if (NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "signal", out nint setAction))
        {
            _ = ((delegate* unmanaged<int, nint, nint>)setAction)(SegmentationFault, DefaultAction);
        }
    }

    /// <summary>A stopped process is then woken, so that it can notice and complete its files; see prctl(2).</summary>
    public static void WakeAtParentsEnd()
    {
        if (NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "prctl", out nint control))
        {
            _ = ((delegate* unmanaged<int, nuint, nuint, nuint, nuint, int>)control)(SetDeathSignal, ContinueSignal, 0, 0, 0);
        }
    }
}
