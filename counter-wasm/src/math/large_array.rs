//! An array of many megabytes, whose memory goes back to the system when it is dropped.
//!
//! glibc's allocator would keep it for the thread that had it. A program that counts on one thread
//! after another would then hold the memory of two jobs for each that it runs.

cfg_select! {
    target_os = "linux" => {
        use std::alloc::{Layout, handle_alloc_error};
        use std::ops::{Deref, DerefMut};

        use memmap2::MmapMut;

        pub struct LargeArray(MmapMut);

        pub fn zeros(length: usize) -> LargeArray {
            let layout = Layout::array::<u32>(length).expect("it fits the address space");
            LargeArray(MmapMut::map_anon(layout.size()).unwrap_or_else(|_| handle_alloc_error(layout)))
        }

        impl Deref for LargeArray {
            type Target = [u32];

            #[inline(always)]
            fn deref(&self) -> &[u32] {
                bytemuck::cast_slice(&self.0)
            }
        }

        impl DerefMut for LargeArray {
            #[inline(always)]
            fn deref_mut(&mut self) -> &mut [u32] {
                bytemuck::cast_slice_mut(&mut self.0)
            }
        }
    }
    _ => {
        pub type LargeArray = Vec<u32>;

        pub fn zeros(length: usize) -> LargeArray {
            vec![0; length]
        }
    }
}
