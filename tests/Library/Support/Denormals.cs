using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FastSketch.Tests.Support;

/// <summary>Runs code as it runs after a library that was built with -ffast-math has been loaded.</summary>
internal static unsafe class Denormals
{
    /// <summary>Runs an action with denormals flushed to zero on this thread. Skips the test where glibc is missing.</summary>
    public static void Flushed(Action action)
    {
        // Where fenv_t keeps MXCSR, with FTZ and DAZ; or FPCR, with FZ.
        (int word, uint bits) = RuntimeInformation.ProcessArchitecture switch
        {
            Architecture.X64 => (7, 0x8040u),
            Architecture.Arm64 => (0, 1u << 24),
            _ => (0, 0u),
        };
        if (!NativeLibrary.TryLoad("libm.so.6", out nint library) || bits == 0) Assert.Skip("It needs glibc on x64 or arm64.");

        var get = (delegate* unmanaged<uint*, int>)NativeLibrary.GetExport(library, "fegetenv");
        var set = (delegate* unmanaged<uint*, int>)NativeLibrary.GetExport(library, "fesetenv");
        uint* usual = stackalloc uint[8], flushing = stackalloc uint[8];
        Assert.Equal(0, get(usual) | get(flushing));
        flushing[word] |= bits;
        Assert.Equal(0, set(flushing));
        try
        {
            Assert.Equal(0, BitConverter.DoubleToInt64Bits(Tripled(double.Epsilon)));
            action();
        }
        finally
        {
            set(usual);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double Tripled(double value) => 3 * value;
}
