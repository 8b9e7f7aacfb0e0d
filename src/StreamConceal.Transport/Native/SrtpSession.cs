using System.Runtime.InteropServices;

namespace StreamConceal.Transport.Native;

/// <summary>libsrtp's <c>srtp_err_status_t</c>, as far as we tell its values apart.</summary>
internal enum SrtpStatus
{
    Ok = 0,
    Replayed = 9,
    TooOld = 10,
}

/// <summary>libsrtp's <c>srtp_cipher_type_id_t</c>.</summary>
internal enum SrtpCipher
{
    Aes128CounterMode = 1,
    Aes256CounterMode = 5,
    Aes128Gcm = 6,
    Aes256Gcm = 7,
}

/// <summary>One direction of SRTP under one master key, in libsrtp. It serves any number of SSRCs, and one thread.</summary>
internal sealed unsafe partial class SrtpSession : SafeHandle
{
    /// <summary>The room that protecting a packet may need behind it.</summary>
    public const int LongestTrailer = 16 + 128 + 4;

    private const string Library = "libsrtp2.so.1";

    private static readonly Lazy<SrtpStatus> Initialized = new(() =>
    {
        NativeLibraries.Require(Library, "SRTP needs it and libnss3; on Debian, install libsrtp2-1");
        return Initialize();
    });

    private readonly uint usesKeyId;

    /// <param name="cipher">The cipher.</param>
    /// <param name="tagLength">Bytes of authentication on each RTP packet.</param>
    /// <param name="master">The master key, followed by its salt.</param>
    /// <param name="keyId">The key's identifier (MKI) if packets carry one; else empty.</param>
    /// <param name="isInbound">Whether it unprotects.</param>
    /// <exception cref="InputException">The library is missing, or lacks the cipher.</exception>
    public SrtpSession(SrtpCipher cipher, int tagLength, ReadOnlySpan<byte> master, ReadOnlySpan<byte> keyId, bool isInbound)
        : base(0, ownsHandle: true)
    {
        const int AnyInbound = 2, AnyOutbound = 3, Null = 0, HmacSha1 = 3, EncryptAndAuthenticate = 3;
        bool isGcm = cipher is SrtpCipher.Aes128Gcm or SrtpCipher.Aes256Gcm;
        CryptoPolicy rtp = new(cipher, master.Length, isGcm ? Null : HmacSha1, isGcm ? 0 : 20, tagLength, EncryptAndAuthenticate);
        usesKeyId = keyId.IsEmpty ? 0u : 1u;
        fixed (byte* key = master, id = keyId)
        {
            MasterKey entry = new() { Key = key, Id = id, IdLength = (uint)keyId.Length };
            MasterKey* first = &entry;
            Policy policy = new()
            {
                SsrcType = isInbound ? AnyInbound : AnyOutbound,
                Rtp = rtp,

                // RFC 4568 §6.2: RTCP has the long tag in every suite.
                Rtcp = rtp with { TagLength = Math.Max(tagLength, 10) },
                Keys = &first,
                KeyCount = 1,

                // The widest there is, since late packets are still of use.
                WindowSize = 0x7FFF,
            };
            nint created = 0;
            if (Initialized.Value != SrtpStatus.Ok || Create(&created, &policy) != SrtpStatus.Ok)
            {
                throw new InputException($"This machine's {Library} cannot set up the cipher {cipher}");
            }

            SetHandle(created);
        }
    }

    public override bool IsInvalid => handle == 0;

    /// <summary>Checks and decrypts a packet in place. One that fails leaves the session as it was.</summary>
    public SrtpStatus Unprotect(byte[] packet, ref int length, bool isRtcp) =>
        isRtcp ? UnprotectRtcp(this, packet, ref length, usesKeyId) : UnprotectRtp(this, packet, ref length, usesKeyId);

    /// <summary>Encrypts and signs in place. The array must have <see cref="LongestTrailer"/> bytes to spare.</summary>
    public SrtpStatus ProtectRtcp(byte[] packet, ref int length) => ProtectRtcp(this, packet, ref length, usesKeyId, 0);

    protected override bool ReleaseHandle() => Deallocate(handle) == SrtpStatus.Ok;

    [LibraryImport(Library, EntryPoint = "srtp_init")]
    private static partial SrtpStatus Initialize();

    [LibraryImport(Library, EntryPoint = "srtp_create")]
    private static partial SrtpStatus Create(nint* session, Policy* policy);

    [LibraryImport(Library, EntryPoint = "srtp_dealloc")]
    private static partial SrtpStatus Deallocate(nint session);

    [LibraryImport(Library, EntryPoint = "srtp_unprotect_mki")]
    private static partial SrtpStatus UnprotectRtp(SafeHandle session, Span<byte> packet, ref int length, uint usesKeyId);

    [LibraryImport(Library, EntryPoint = "srtp_unprotect_rtcp_mki")]
    private static partial SrtpStatus UnprotectRtcp(SafeHandle session, Span<byte> packet, ref int length, uint usesKeyId);

    [LibraryImport(Library, EntryPoint = "srtp_protect_rtcp_mki")]
    private static partial SrtpStatus ProtectRtcp(
        SafeHandle session, Span<byte> packet, ref int length, uint usesKeyId, uint keyIndex);

    /// <summary><c>srtp_crypto_policy_t</c>.</summary>
    private readonly record struct CryptoPolicy(
        SrtpCipher Cipher, int KeyLength, int Authentication, int AuthenticationKeyLength, int TagLength, int Services);

    /// <summary><c>srtp_master_key_t</c>.</summary>
    private struct MasterKey
    {
        public byte* Key;
        public byte* Id;
        public uint IdLength;
    }

    /// <summary>The fields of <c>srtp_policy_t</c> that we set, on a 64-bit system.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 128)]
    private struct Policy
    {
        [FieldOffset(0)]
        public int SsrcType;

        [FieldOffset(8)]
        public CryptoPolicy Rtp;

        [FieldOffset(32)]
        public CryptoPolicy Rtcp;

        [FieldOffset(64)]
        public MasterKey** Keys;

        [FieldOffset(72)]
        public nuint KeyCount;

        [FieldOffset(88)]
        public nuint WindowSize;
    }
}
