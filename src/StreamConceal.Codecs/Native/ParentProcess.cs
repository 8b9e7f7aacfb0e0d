using System.Runtime.InteropServices;

namespace StreamConceal.Codecs.Native;

/// <summary>What Linux does to this process when its parent ends; see prctl(2).</summary>
internal static unsafe class ParentProcess
{
    private const int SetDeathSignal = 1;
    private const int ContinueSignal = 18;

    /// <summary>Has this process woken up then, if it is stopped, so that it can notice and complete its files.</summary>
    public static void WakeUsAtItsEnd()
    {
        if (NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "prctl", out nint control))
        {
            _ = ((delegate* unmanaged<int, nuint, nuint, nuint, nuint, int>)control)(SetDeathSignal, ContinueSignal, 0, 0, 0);
        }
    }
}
